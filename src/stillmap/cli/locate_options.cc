#include "stillmap/cli/commands.h"

#include "stillmap/cli/input_kind.h"

namespace stillmap {
namespace {

void AddImageFlags(CLI::App& command, LocateArguments& arguments, const std::string& usual_step) {
  AddValue(command, "--backbone", "MODEL", arguments.backbone,
           "An ONNX network that gives feature maps, such as XFeat. Default: the built-in "
           "descriptor");
  AddValue(command, "--segmenter", "MODEL", arguments.segmenter, "A YOLO network, to find objects");
  AddCommonOptions(command, arguments.threads, arguments.json);
  AddToGroup(command, kForRecordings, [&] {
    AddCount(command, "--every", arguments.every, 1, INT_MAX,
             "Take every Nth image. Default: " + usual_step);
    AddFrameRange(command, arguments.frames);
    AddCameraOptions(command, arguments.sensor);
  });
  AddToGroup(command, kForScenarios, [&] { AddStagingFlags(command, arguments.staging); });
}

void AddLocateBuild(CLI::App& locate, LocateArguments& arguments) {
  constexpr int kMaxViewsOfAPlace = 36;
  CLI::App& build = *locate.add_subcommand("build", "Make a graph of places");
  AddInput(build, "INPUT", arguments.input,
           "An image folder, video or recording; a map; or a scenario, such as tour or flight");
  AddValue(build, "-o,--output", "GRAPH", arguments.output, "The file for the graph")->required();
  AddValue(build, "--spacing", "METRES", arguments.spacing,
           "Between the places of a map or scenario, from 0.5 to 100. Default: 2");
  AddImageFlags(build, arguments, "all of a plain folder, else two a second");
  AddCount(build, "--views", arguments.views, 1, kMaxViewsOfAPlace,
           "So many images in a row show one place. Default: 1")
      ->group(kForRecordings);
  build.footer("Example:\n  stillmap locate build tour -o house.graph");
}

void AddLocateQuery(CLI::App& locate, LocateArguments& arguments) {
  CLI::App& query = *locate.add_subcommand("query", "Say at which place each image was taken");
  AddInput(query, "GRAPH", arguments.graph, "What `locate build` made");
  AddInput(query, "INPUT", arguments.input,
           "An image or a folder of them, a video or recording, or a scenario");
  AddOutputFolder(query, arguments.output);
  const auto& names = places::kMethodNames;
  AddChoice(query, "--method", arguments.method, {names.begin(), names.end()},
            fmt::format("Default: {}", names[static_cast<int>(arguments.method)]));
  query.add_flag("--no-rerank", arguments.no_rerank, "Keypoints only say whether a place is known");
  AddValue(query, "--weights", "FILE", arguments.weights, "For goln and grnn, from `locate train`");
  // For `locate train` alone, so it is not in the help.
  query.add_flag("--evidence", arguments.writes_evidence)->group("");
  AddImageFlags(query, arguments, "1");
  query.footer("Example:\n  stillmap locate query house.graph tour -o places");
}

}  // namespace

CLI::App* AddLocate(CLI::App& app, LocateArguments& arguments) {
  CLI::App& locate = *app.add_subcommand("locate", "Tell which place an image shows");
  locate.require_subcommand(0, 1);
  AddLocateBuild(locate, arguments);
  AddLocateQuery(locate, arguments);
  locate.add_subcommand("train", "Train the graph networks on simulated worlds");
  locate.footer("Example:\n  stillmap locate build tour -o house.graph");
  return &locate;
}

bool Locate(const CLI::App& parsed, LocateArguments arguments) {
  const CLI::App& action = *parsed.get_subcommands().front();
  arguments.is_scenario = IsScenario(arguments.input, action);
  if (action.get_name() == "query") return LocateQuery(arguments);
  LocateBuild(arguments);
  return true;
}

}  // namespace stillmap
