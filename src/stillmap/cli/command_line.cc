#include "stillmap/cli/command_line.h"

#include <fmt/core.h>

#include <csignal>
#include <cstdio>

#include "stillmap/cli/eval_command.h"
#include "stillmap/cli/flag_values.h"
#include "stillmap/cli/info_command.h"
#include "stillmap/cli/objects_command.h"
#include "stillmap/cli/options.h"
#include "stillmap/cli/python_command.h"
#include "stillmap/cli/run_command.h"
#include "stillmap/cli/sensor_options.h"
#include "stillmap/cli/sim_options.h"
#include "stillmap/core/error.h"

namespace stillmap {
namespace {

constexpr int kFailed = 1;
constexpr int kBadInput = 2;

void AddLabelOptions(CLI::App& run, RunArguments& arguments) {
  run.add_option("--segmenter", arguments.segmenter,
                 "A YOLO network as an ONNX file, to find people and objects")
      ->type_name("MODEL");
  run.add_option("--masks", arguments.masks, "A folder of masks that were made elsewhere")
      ->excludes("--segmenter")
      ->type_name("DIR");
  AddParsed(run, "--dynamic-classes", arguments.dynamic_classes, ParseClassList,
            "What never enters the map, even if it stands still. Default: person")
      ->type_name("NAME,...|none");
  run.add_flag("--objects", arguments.objects, "Map the objects that are detected");
  AddParsed(run, "--object-classes", arguments.object_classes, ParseClassList,
            "Default: all that are not dynamic")
      ->needs("--objects")
      ->type_name("NAME,...");
  AddParsed(run, "--object-ranging", arguments.ranging, ParseRanging,
            "What gives their distances. Default: both, fused by range")
      ->needs("--objects")
      ->type_name("fused|camera|lidar");
}

void AddLidarOptions(CLI::App& run, lidar::Options& options) {
  constexpr const char* kGroup = "For a LiDAR";
  AddParsed(run, "--intensity-filter", options.filter, ParseIntensityFilter,
            "Drops weak returns, such as reflections in glass, but for those at the ground's "
            "height (the default), on level surfaces, or none")
      ->type_name("naive|normal|plain|off")
      ->group(kGroup);
  AddParsed(run, "--descriptor", options.descriptor, ParseDescriptor,
            "By which places are recognised. Default: scan-context")
      ->type_name("scan-context|gaussian-height|gaussian-huber")
      ->group(kGroup);
  AddParsed(
      run, "--without", options.without, ParseSteps,
      "Switches off any of deskew, adaptation, scan-to-scan, scan-to-submaps, "
      "submap-to-submaps, weak-directions, loops, submap-descriptor, ellipsoid and verification")
      ->type_name("STAGE,...")
      ->group(kGroup);
}

CLI::App* AddRun(CLI::App& app, RunArguments& arguments) {
  CLI::App& run =
      *app.add_subcommand("run", "Track a camera or a LiDAR through a recording, and map it");
  run.add_option(
         "INPUT", arguments.input,
         "A bag, a video, a V4L2 camera, a folder of images or scans, or one in the TUM, EuRoC or "
         "KITTI layout")
      ->required()
      ->type_name("");
  run.add_option("-o,--output", arguments.output, "The folder for the results")
      ->required()
      ->type_name("DIR");
  AddSensorOptions(run, arguments.sensor);
  AddParsed(run, "--frames", arguments.frames, ParseFrameRange,
            "From frame A, counted from 0, up to but without B. Either may be left out")
      ->type_name("A:B");
  run.add_option("--stride", arguments.stride, "Take every Nth frame")
      ->check(CLI::Range(1, 1'000'000).description(""))
      ->type_name("N");
  AddParsed(run, "--motion", arguments.motion, ParseMotionMode,
            "How the probability of motion is used, or that masks replace it. Default: weighted")
      ->type_name("weighted|threshold|mask|off");
  run.add_flag("--save-motion", arguments.save_motion,
               "Write what moves in each frame or scan to DIR/motion");
  AddLabelOptions(run, arguments);
  AddLidarOptions(run, arguments.lidar);
  run.add_option("--map", arguments.map, "Start from a saved map, and extend that file")
      ->type_name("FILE");
  run.add_flag("--localize-only", arguments.localise_only,
               "Track in the saved map without changing it")
      ->needs("--map");
  run.add_flag("--live", arguments.live,
               "Play a video at its own pace as if it were a camera, which may drop frames");
  run.add_flag("--dense", arguments.dense,
               "Fuse the static scene: a mesh, an OctoMap and a 2D grid");
  run.add_flag("--mcap", arguments.mcap, "Also write DIR/run.mcap, for Foxglove, Rerun and RViz");
  run.add_flag("--kitti", arguments.kitti, "Also write the trajectory in KITTI's format");
  AddCommonOptions(run, arguments.threads, arguments.json);
  run.footer("Example:\n  stillmap run rgbd_bonn_crowd -o out");
  return &run;
}

CLI::App* AddEval(CLI::App& app, EvalArguments& arguments) {
  CLI::App& eval = *app.add_subcommand("eval", "Score a trajectory against a reference");
  eval.add_option("REFERENCE", arguments.reference,
                  "True poses: a TUM, KITTI, EuRoC or g2o file, or a bag")
      ->required()
      ->type_name("");
  eval.add_option("ESTIMATE", arguments.estimate, "Estimated poses, in any of those formats")
      ->required()
      ->type_name("");
  eval.add_option("--reference-topic", arguments.reference_topic,
                  "Where the bag has several trajectories")
      ->type_name("TOPIC|/tf:PARENT.CHILD");
  eval.add_option("--estimate-topic", arguments.estimate_topic, "Likewise")
      ->type_name("TOPIC|/tf:PARENT.CHILD");
  AddParsed(eval, "--align", arguments.options.alignment, ParseAlignment,
            "Rigidly (the default), with scale, or not at all")
      ->type_name("se3|sim3|none");
  AddParsed(eval, "--max-time-difference", arguments.options.max_time_difference, ParseDuration,
            "Between paired poses. Default: 0.02")
      ->type_name("SECONDS");
  AddParsed(eval, "--time-offset", arguments.options.time_offset, ParseOffset,
            "Added to the estimate's times")
      ->type_name("SECONDS");
  eval.add_option("--report", arguments.report,
                  "Write a page of plots: to a file that ends in .html, or as report.html into a "
                  "folder, by default this one")
      ->expected(0, 1)
      ->default_str(".")
      ->type_name("[PATH]");
  AddCommonOptions(eval, arguments.threads, arguments.json);
  eval.footer("Example:\n  stillmap eval rgbd_bonn_crowd/groundtruth.txt out/trajectory.txt");
  return &eval;
}

CLI::App* AddInfo(CLI::App& app, InfoArguments& arguments) {
  CLI::App& info = *app.add_subcommand("info", "Say what an input holds, and how it will be read");
  info.add_option("INPUT", arguments.input,
                  "A recording, calibration, trajectory, point cloud or map")
      ->required()
      ->type_name("");
  AddSensorOptions(info, arguments.sensor);
  AddCommonOptions(info, arguments.threads, arguments.json);
  info.footer("Example:\n  stillmap info my.bag");
  return &info;
}

CLI::App* AddObjects(CLI::App& app, ObjectsArguments& arguments) {
  CLI::App& objects = *app.add_subcommand("objects", "List, rename or delete a map's objects");
  objects.add_option("MAP", arguments.map, "A map file")->required()->type_name("");
  objects.add_option("--rename", arguments.renamed, "It may be given several times")
      ->allow_extra_args(false)
      ->type_name("NAME NEW_NAME");
  objects.add_option("--delete", arguments.deleted, "Likewise")
      ->allow_extra_args(false)
      ->type_name("NAME");
  objects.add_option("-o,--output", arguments.output, "Also write the list as YAML")
      ->type_name("FILE");
  AddCommonOptions(objects, arguments.threads, arguments.json);
  objects.footer("Example:\n  stillmap objects out/map.stillmap --rename chair_1 \"my chair\"");
  return &objects;
}

// Their arguments, --help too, are Python's to parse.
void DispatchToPython(std::span<char* const> words) {
  const auto is = [&](std::size_t i, std::string_view word) {
    return i < words.size() && words[i] == word;
  };
  if (is(1, "ros")) RunPythonModule("stillmap._ros.slam_node", words.subspan(2));
  if (is(1, "sim") && is(2, "ros")) RunPythonModule("stillmap._ros.sim_node", words.subspan(3));
}

int Dispatch(int argc, char** argv) {
  DispatchToPython({argv, argv + argc});
  CLI::App app("Stillmap finds where a robot is, and maps what stays still.", "stillmap");
  app.set_version_flag("--version", "stillmap " STILLMAP_VERSION);
  app.require_subcommand(0, 1);
  app.footer("Example:\n  stillmap run rgbd_bonn_crowd -o out");
  RunArguments run_arguments;
  EvalArguments eval_arguments;
  InfoArguments info_arguments;
  ObjectsArguments objects_arguments;
  SimArguments sim_arguments;
  const CLI::App* run = AddRun(app, run_arguments);
  const CLI::App* eval = AddEval(app, eval_arguments);
  const CLI::App* info = AddInfo(app, info_arguments);
  const CLI::App* objects = AddObjects(app, objects_arguments);
  const CLI::App* sim = AddSim(app, sim_arguments);
  app.add_subcommand("ros", "Track and map as a ROS 2 node");
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}. See --help.", error.what()));
  }

  if (run->parsed()) return Run(run_arguments) ? 0 : kFailed;
  if (sim->parsed() && !sim->get_subcommands().empty()) {
    return Simulate(sim_arguments) ? 0 : kFailed;
  }
  if (eval->parsed()) {
    Eval(eval_arguments);
    return 0;
  }
  if (info->parsed()) {
    Info(info_arguments);
    return 0;
  }
  if (objects->parsed()) {
    Objects(objects_arguments);
    return 0;
  }
  fmt::print(stderr, "{}", app.help());
  return kBadInput;
}

}  // namespace

int RunCommandLine(int argc, char** argv) {
  // A limit on the size of files is then an error like a full disk, not the program's death.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    const int status = Dispatch(argc, argv);
    if (std::fflush(stdout) != 0) throw std::runtime_error("standard output cannot be written.");
    return status;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return dynamic_cast<const InputError*>(&error) != nullptr ? kBadInput : kFailed;
  }
}

}  // namespace stillmap
