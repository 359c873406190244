#include "stillmap/cli/commands.h"

namespace stillmap {

CLI::App* AddDetect(CLI::App& app, DetectArguments& arguments) {
  CLI::App& detect = *app.add_subcommand("detect", "Find things and their keypoints in images");
  AddInput(detect, "INPUT", arguments.input,
           "An image, a folder of them, a video, or a COCO or YOLO data set");
  AddValue(detect, "--model", "ONNX", arguments.model,
           "A detector or segmenter, from `train` or any YOLO")
      ->required();
  AddValue(detect, "--pose", "ONNX", arguments.pose, "A keypoint network from `train pose`");
  AddValue(detect, "-o,--output", "DIR", arguments.output,
           "For results.json and overlays. Default: detections");
  const auto score = [](const std::string& text) {
    double value = 0;
    if (!CLI::detail::lexical_cast(text, value) || !(value >= 0.001 && value <= 1)) {
      throw InputError("expected 0.001 to 1.");
    }
    return value;
  };
  AddParsed(detect, "--min-score", "SCORE", arguments.min_score, score,
            "Weaker results are left out. Default: 0.1");
  FinishCommand(detect, arguments, "detect people_set --model yolox_nano.onnx -o found");
  return &detect;
}

}  // namespace stillmap
