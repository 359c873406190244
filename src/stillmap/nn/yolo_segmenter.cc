#include "stillmap/nn/yolo_segmenter.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/nn/class_names.h"
#include "stillmap/nn/yolo_decoder.h"

namespace stillmap {
namespace {

constexpr int kUsualInputSide = 640;
constexpr int kMaxInputSide = 4096;
// The coarsest level of any family.
constexpr int kInputStep = 32;

}  // namespace

YoloSegmenter::YoloSegmenter(const std::filesystem::path& model, int image_width, int image_height,
                             float min_score)
    : network_(LoadNetwork(model)), min_score_(min_score) {
  try {
    ChooseInputSize({image_width, image_height});
    class_names_ = ParseClassNames(network_->Metadata("names"));
    network_->Compile({1, 3, input_size_.y(), input_size_.x()});
    FindLayout();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} is no segmenter: {}", model.string(), error.what()));
  } catch (const std::exception& fault) {
    throw InputError(fmt::format("{} cannot be run: {}.", model.string(), GistOf(fault)));
  }
}

void YoloSegmenter::ChooseInputSize(const Eigen::Array2i& image_size) {
  const std::vector<Shape> inputs = network_->InputShapes();
  const auto fits = [&](int axis, int low, int high) {
    return inputs[0][axis] == -1 || (inputs[0][axis] >= low && inputs[0][axis] <= high);
  };
  if (inputs.size() != 1 || inputs[0].size() != 4 || !fits(0, 1, 1) || !fits(1, 3, 3) ||
      !fits(2, kInputStep, kMaxInputSide) || !fits(3, kInputStep, kMaxInputSide)) {
    throw InputError(
        fmt::format("its inputs are {}, and not one image of 1x3xHxW, with sides from {} to {}.",
                    FormatShapes(inputs), kInputStep, kMaxInputSide));
  }
  const Eigen::Array2i fitted = image_size * kUsualInputSide / image_size.maxCoeff();
  const Eigen::Array2i stated(inputs[0][3], inputs[0][2]);
  input_size_ =
      (stated > 0).select(stated, (fitted.max(1) + kInputStep - 1) / kInputStep * kInputStep);
  input_.assign(3 * static_cast<std::size_t>(input_size_.prod()), 0);
}

void YoloSegmenter::FindLayout() {
  const std::vector<Tensor> outputs = network_->Run(input_);
  const std::string task = network_->Metadata("task");
  const bool is_other_task = task == "pose" || task == "obb" || task == "classify";
  has_own_names_ = !class_names_.empty();
  const auto layout = FindYoloLayout(outputs, input_size_, static_cast<int>(class_names_.size()));
  if (!layout || is_other_task) {
    std::vector<Shape> shapes(outputs.size());
    std::ranges::transform(outputs, shapes.begin(), &Tensor::shape);
    throw InputError(fmt::format(
        "for {}x{} pixels its outputs are {}{}{}. Known are the boxes and masks of YOLO11 and "
        "YOLOv8 (1x[4+classes]xN), YOLO26 and RT-DETR (1xNx6), and YOLOX and YOLOv5 "
        "(1xNx[5+classes]).",
        input_size_.x(), input_size_.y(), FormatShapes(shapes),
        has_own_names_ ? fmt::format(", and it names {} classes", class_names_.size()) : "",
        is_other_task ? ", for the task " + task : ""));
  }
  layout_ = *layout;
  if (!has_own_names_) class_names_ = UsualClassNames(layout_.classes);
}

Detections YoloSegmenter::Segment(const ColourImage& image) {
  const Letterbox letterbox({image.width(), image.height()}, input_size_, layout_.style());
  letterbox.Fill(image, input_);
  return DecodeYolo(layout_, network_->Run(input_), letterbox, min_score_);
}

std::string YoloSegmenter::Description() const {
  constexpr std::array kFamilies = {"YOLO11 or YOLOv8", "YOLO26", "YOLOX", "YOLOv5", "RT-DETR"};
  std::string text =
      fmt::format("{} {} at {}x{}, {} classes", kFamilies[static_cast<int>(layout_.family)],
                  layout_.prototypes ? "masks" : "boxes", input_size_.x(), input_size_.y(),
                  class_names_.size());
  if (has_own_names_) return text;
  return text + (class_names_[0] == "0" ? " without names" : " that are taken for COCO's");
}

}  // namespace stillmap
