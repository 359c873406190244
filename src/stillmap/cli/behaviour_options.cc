#include "stillmap/cli/commands.h"

#include "stillmap/cli/input_kind.h"
#include "stillmap/robot/choices.h"

namespace stillmap {

CLI::App* AddExplore(CLI::App& app, ExploreArguments& arguments) {
  constexpr int kMaxPeople = 200;
  CLI::App& explore =
      *app.add_subcommand("explore", "Let a robot map an unknown building by itself");
  AddInput(explore, "SCENARIO", arguments.scenario,
           "A YAML file, or a preset such as house or cafe. Or `ros`, for a ROS 2 robot");
  AddOutputFolder(explore, arguments.output);
  AddStagingFlags(explore, arguments.staging);
  AddCount(explore, "--people", arguments.people, 0, kMaxPeople,
           "So many walk about, as the group `people`");
  AddParsed(explore, "--method", "NAME", arguments.method, robot::MethodNamed,
            "One of " + robot::ListMethods() + ". Default: full");
  AddParsed(explore, "--levels", "1,2,3|none", arguments.levels, robot::LevelsNamed,
            "In place of the method's: 1 plans headings, 2 refines them, 3 keeps features in view");
  AddPlatform(explore, arguments.platform);
  explore.add_flag("--unmerged", arguments.unmerged,
                   "Take the pan joint's encoder as exact, and leave out the head's gyroscope");
  FinishCommand(explore, arguments, "explore house -o out --seed 7 --people 6");
  return &explore;
}

CLI::App* AddFetch(CLI::App& app, FetchArguments& arguments) {
  CLI::App& fetch =
      *app.add_subcommand("fetch", "Let a simulated robot map a building's objects, and bring one");
  AddInput(fetch, "NAME", arguments.name, "Of an object, such as cup_2, or of its class");
  AddOutputFolder(fetch, arguments.output);
  AddValue(fetch, "--scenario", "SCENARIO", arguments.scenario,
           "A YAML file, or a preset. Default: errand");
  AddStagingFlags(fetch, arguments.staging);
  AddValue(fetch, "--segmenter", "MODEL", arguments.segmenter,
           "A YOLO network as an ONNX file. Default: the simulator's true masks");
  fetch.add_flag("--take-away", arguments.takes_it_away,
                 "The object goes once it has been mapped, to see the robot abort");
  FinishCommand(fetch, arguments, "fetch bottle -o out --seed 7");
  return &fetch;
}

CLI::App* AddFollow(CLI::App& app, FollowArguments& arguments) {
  CLI::App& follow = *app.add_subcommand("follow", "Follow one person through a crowd");
  AddInput(follow, "INPUT", arguments.input,
           "A video or recording; a scenario's YAML file, or a preset such as guide; or `ros`, "
           "for a ROS 2 robot");
  AddOutputFolder(follow, arguments.output);
  AddParsed(follow, "--target", "X,Y", arguments.target, ParsePixel,
            "The person at this pixel of the first frame. Default: whoever first stands nearest");
  people::Models& models = arguments.models;
  AddValue(follow, "--segmenter", "MODEL", models.segmenter,
           "A YOLO network as an ONNX file, to find people")
      ->required();
  AddValue(follow, "--embedder", "MODEL", models.embedder,
           "Such as OSNet, to tell them apart. Default: colours alone");
  CLI::Option* palms = AddValue(follow, "--palm-detector", "MODEL", models.palm_detector,
                                "MediaPipe's, for gestures");
  palms->needs(AddValue(follow, "--hand-landmarks", "MODEL", models.hand_landmarks, "Likewise")
                   ->needs(palms));
  AddParsed(follow, "--reid", "continual|adaptive|calibrated|none", arguments.reid,
            robot::ReidNamed, "How the target is known again. Default: continual");
  AddCommonOptions(follow, arguments.threads, arguments.json);
  AddToGroup(follow, kForRecordings, [&] {
    AddFrameRange(follow, arguments.frames);
    AddCameraOptions(follow, arguments.sensor);
  });
  AddToGroup(follow, kForScenarios, [&] {
    AddStagingFlags(follow, arguments.staging);
    AddPlatform(follow, arguments.platform);
  });
  follow.footer(
      "Example:\n  stillmap follow walk.mp4 -o out --target 320,240 --segmenter yolox_nano.onnx");
  return &follow;
}

bool Follow(const CLI::App& parsed, const FollowArguments& arguments) {
  return IsScenario(arguments.input, parsed) ? FollowInScenario(arguments)
                                             : FollowInRecording(arguments);
}

}  // namespace stillmap
