#include "stillmap/cli/commands.h"

#include "stillmap/app/setting_text.h"

namespace stillmap {
namespace {

void AddLabelOptions(CLI::App& run, RunArguments& arguments) {
  AddValue(run, "--segmenter", "MODEL", arguments.segmenter,
           "A YOLO network as an ONNX file, to find people and objects");
  AddValue(run, "--masks", "DIR", arguments.masks, "A folder of masks that were made elsewhere")
      ->excludes("--segmenter");
  AddParsed(run, "--dynamic-classes", "NAME,...|none", arguments.dynamic_classes, ParseClassList,
            "What never enters the map, even if it stands still. Default: person");
  run.add_flag("--objects", arguments.objects, "Map the objects that are detected");
  AddParsed(run, "--object-classes", "NAME,...", arguments.object_classes, ParseClassList,
            "Default: all that are not dynamic")
      ->needs("--objects");
  AddParsed(run, "--object-ranging", "fused|camera|lidar", arguments.ranging, ParseRanging,
            "What gives their distances. Default: both, fused by range")
      ->needs("--objects");
}

void AddLidarOptions(CLI::App& run, lidar::Options& options) {
  constexpr const char* kGroup = "For a LiDAR";
  AddParsed(run, "--intensity-filter", "geometric|naive|normal|plain|off", options.filter,
            ParseIntensityFilter,
            "Drops the weak returns that geometry shows to be reflections (the default), or all "
            "weak ones but those at the ground's height, on level surfaces, or none")
      ->group(kGroup);
  AddParsed(run, "--body-box", "X0,Y0,Z0,X1,Y1,Z1", options.body_box, ParseBodyBox,
            "Drops the returns from this box in the LiDAR's frame, which are of the robot itself")
      ->group(kGroup);
  AddParsed(run, "--descriptor", "scan-context|gaussian-height|gaussian-huber", options.descriptor,
            ParseDescriptor, "By which places are recognised. Default: scan-context")
      ->group(kGroup);
  AddParsed(
      run, "--without", "STAGE,...", options.without, ParseSteps,
      "Switches off any of deskew, adaptation, scan-to-scan, scan-to-submaps, "
      "submap-to-submaps, weak-directions, loops, submap-descriptor, ellipsoid and verification")
      ->group(kGroup);
}

}  // namespace

CLI::App* AddRun(CLI::App& app, RunArguments& arguments) {
  CLI::App& run =
      *app.add_subcommand("run", "Track a camera or a LiDAR through a recording, and map it");
  AddInput(
      run, "INPUT", arguments.input,
      "A bag, a video, a V4L2 camera, a folder of images or scans, or one in the TUM, EuRoC or "
      "KITTI layout");
  AddOutputFolder(run, arguments.output);
  AddSensorOptions(run, arguments.sensor);
  AddFrameRange(run, arguments.frames);
  AddCount(run, "--stride", arguments.stride, 1, 1'000'000, "Take every Nth frame");
  AddParsed(run, "--motion", "weighted|threshold|mask|off", arguments.motion, ParseMotionMode,
            "How the probability of motion is used, or that masks replace it. Default: weighted");
  run.add_flag("--save-motion", arguments.save_motion,
               "Write what moves in each frame or scan to DIR/motion");
  AddLabelOptions(run, arguments);
  AddLidarOptions(run, arguments.lidar);
  AddValue(run, "--map", "FILE", arguments.map, "Start from a saved map, and extend that file");
  run.add_flag("--localize-only", arguments.localise_only,
               "Track in the saved map without changing it")
      ->needs("--map");
  AddValue(run, "--map-id", "N", arguments.map_id,
           "Where the file holds separate maps, the one to localise in. Default: the largest")
      ->needs("--localize-only");
  run.add_flag("--live", arguments.live,
               "Play a video at its own pace as if it were a camera, which may drop frames");
  run.add_flag("--dense", arguments.dense,
               "Fuse the static scene: a mesh, an OctoMap and a 2D grid");
  run.add_flag("--mcap", arguments.mcap, "Also write DIR/run.mcap, for Foxglove, Rerun and RViz");
  run.add_flag("--kitti", arguments.kitti, "Also write the trajectory in KITTI's format");
  // WordsFromConfig has read it by now.
  run.add_option("--config", "A YAML file with any of these flags as keys. The command line wins")
      ->type_name("FILE");
  FinishCommand(run, arguments, "run rgbd_bonn_crowd -o out");
  return &run;
}

}  // namespace stillmap
