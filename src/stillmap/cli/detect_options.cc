#include "stillmap/cli/detect_options.h"

namespace stillmap {

CLI::App* AddDetect(CLI::App& app, DetectArguments& arguments) {
  CLI::App& detect = *app.add_subcommand("detect", "Find things and their keypoints in images");
  detect
      .add_option("INPUT", arguments.input,
                  "An image, a folder of them, a video, or a COCO or YOLO data set")
      ->required()
      ->type_name("");
  detect
      .add_option("--model", arguments.model, "A detector or segmenter, from `train` or any YOLO")
      ->required()
      ->type_name("ONNX");
  detect.add_option("--pose", arguments.pose, "A keypoint network from `train pose`")
      ->type_name("ONNX");
  detect
      .add_option("-o,--output", arguments.output,
                  "For results.json and overlays. Default: detections")
      ->type_name("DIR");
  const auto score = [](const std::string& text) {
    double value = 0;
    if (!CLI::detail::lexical_cast(text, value) || !(value >= 0.001 && value <= 1)) {
      throw InputError("expected 0.001 to 1.");
    }
    return value;
  };
  AddParsed(detect, "--min-score", arguments.min_score, score,
            "Weaker results are left out. Default: 0.1")
      ->type_name("SCORE");
  AddCommonOptions(detect, arguments.threads, arguments.json);
  detect.footer("Example:\n  stillmap detect people_set --model yolox_nano.onnx -o found");
  return &detect;
}

}  // namespace stillmap
