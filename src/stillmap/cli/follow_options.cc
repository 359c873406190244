#include "stillmap/cli/follow_options.h"

#include "stillmap/cli/input_kind.h"
#include "stillmap/cli/sensor_options.h"
#include "stillmap/cli/sim_options.h"
#include "stillmap/robot/choices.h"

namespace stillmap {

CLI::App* AddFollow(CLI::App& app, FollowArguments& arguments) {
  CLI::App& follow = *app.add_subcommand("follow", "Follow one person through a crowd");
  follow
      .add_option(
          "INPUT", arguments.input,
          "A video or recording; a scenario's YAML file, or a preset such as guide; or `ros`, "
          "for a ROS 2 robot")
      ->required()
      ->type_name("");
  follow.add_option("-o,--output", arguments.output, "The folder for the results")
      ->required()
      ->type_name("DIR");
  AddParsed(follow, "--target", arguments.target, ParsePixel,
            "The person at this pixel of the first frame. Default: whoever first stands nearest")
      ->type_name("X,Y");
  people::Models& models = arguments.models;
  follow
      .add_option("--segmenter", models.segmenter, "A YOLO network as an ONNX file, to find people")
      ->required()
      ->type_name("MODEL");
  follow
      .add_option("--embedder", models.embedder,
                  "Such as OSNet, to tell them apart. Default: colours alone")
      ->type_name("MODEL");
  CLI::Option* palms =
      follow.add_option("--palm-detector", models.palm_detector, "MediaPipe's, for gestures")
          ->type_name("MODEL");
  palms->needs(follow.add_option("--hand-landmarks", models.hand_landmarks, "Likewise")
                   ->type_name("MODEL")
                   ->needs(palms));
  AddParsed(follow, "--reid", arguments.reid, robot::ReidNamed,
            "How the target is known again. Default: continual")
      ->type_name("continual|adaptive|calibrated|none");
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
