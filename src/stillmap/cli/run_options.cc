#include "stillmap/cli/run_options.h"

#include "stillmap/app/setting_text.h"
#include "stillmap/cli/sensor_options.h"

namespace stillmap {
namespace {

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
            "Drops the weak returns that geometry shows to be reflections (the default), or all "
            "weak ones but those at the ground's height, on level surfaces, or none")
      ->type_name("geometric|naive|normal|plain|off")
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

}  // namespace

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
  AddFrameRange(run, arguments.frames);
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
  run.add_option("--map-id", arguments.map_id,
                 "Where the file holds separate maps, the one to localise in. Default: the largest")
      ->needs("--localize-only")
      ->type_name("N");
  run.add_flag("--live", arguments.live,
               "Play a video at its own pace as if it were a camera, which may drop frames");
  run.add_flag("--dense", arguments.dense,
               "Fuse the static scene: a mesh, an OctoMap and a 2D grid");
  run.add_flag("--mcap", arguments.mcap, "Also write DIR/run.mcap, for Foxglove, Rerun and RViz");
  run.add_flag("--kitti", arguments.kitti, "Also write the trajectory in KITTI's format");
  // WordsFromConfig has read it by now.
  run.add_option("--config", "A YAML file with any of these flags as keys. The command line wins")
      ->type_name("FILE");
  AddCommonOptions(run, arguments.threads, arguments.json);
  run.footer("Example:\n  stillmap run rgbd_bonn_crowd -o out");
  return &run;
}

}  // namespace stillmap
