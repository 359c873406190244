#include "stillmap/nn/yolo_layout.h"

#include <algorithm>

namespace stillmap {
namespace {

constexpr int kCocoClasses = 80;

// The strides of the levels that have so many anchors in all; empty if none do.
std::vector<int> StridesFor(std::int64_t anchors, const Eigen::Array2i& input_size) {
  for (const int finest : {8, 4}) {
    std::vector<int> strides;
    std::int64_t count = 0;
    for (int stride = finest; stride <= 64; stride *= 2) {
      strides.push_back(stride);
      count += ((input_size + stride - 1) / stride).prod();
      if (stride >= 32 && count == anchors) return strides;
    }
  }
  return {};
}

// An offset stays within a few cells, while the last anchor's centre is at the image's far side.
bool HasCentresInPixels(const Tensor& predictions, const Eigen::Array2i& input_size) {
  return predictions.values[predictions.values.size() - predictions.shape[2]] >
         static_cast<float>(input_size.x()) / 4;
}

bool FindOutputs(std::span<const Tensor> outputs, YoloLayout& layout) {
  if (outputs.empty() || outputs.size() > 2) return false;
  layout.predictions = outputs.size() == 2 && outputs[0].shape.size() == 4 ? 1 : 0;
  if (outputs.size() == 2) {
    layout.prototypes = 1 - layout.predictions;
    const Tensor& prototypes = outputs[*layout.prototypes];
    if (prototypes.shape.size() != 4 || prototypes.shape[0] != 1 || prototypes.values.empty()) {
      return false;
    }
    layout.coefficients = static_cast<int>(prototypes.shape[1]);
  }
  const Shape& shape = outputs[layout.predictions].shape;
  return shape.size() == 3 && shape[0] == 1;
}

// Where the rows are not one for each anchor.
std::optional<YoloLayout> WithRowsOfBoxes(YoloLayout layout, const Tensor& predictions,
                                          const Eigen::Array2i& input_size, int after_box,
                                          int named_classes) {
  using enum YoloLayout::Family;
  const std::int64_t rows = predictions.shape[1];
  if (after_box < 1 || rows < 1) return std::nullopt;
  const Eigen::Map<const Eigen::ArrayXXf> columns(predictions.values.data(), predictions.shape[2],
                                                  rows);
  if (rows % 3 == 0 && !StridesFor(rows / 3, input_size).empty()) {
    layout.family = kYolov5;
    layout.classes = after_box - 1;
  } else {
    const bool is_in_shares =
        (columns.topRows<4>() <= 1).all() && (columns.middleRows<2>(2) > 0).all();
    layout.family = is_in_shares ? kRtDetr : kYolo26;
    layout.has_class_ids =
        after_box == 2 && (!is_in_shares || (columns.row(5) == columns.row(5).round()).all());
    if (!is_in_shares && !layout.has_class_ids) return std::nullopt;
    const int likely_classes = named_classes > 0 ? named_classes : kCocoClasses;
    layout.classes = layout.has_class_ids ? likely_classes : after_box;
  }
  const bool fits = layout.classes > 0 && (named_classes == 0 || layout.classes == named_classes);
  return fits ? std::optional(layout) : std::nullopt;
}

}  // namespace

std::optional<YoloLayout> FindYoloLayout(std::span<const Tensor> outputs,
                                         const Eigen::Array2i& input_size, int named_classes) {
  YoloLayout layout;
  if (!FindOutputs(outputs, layout)) return std::nullopt;
  const Tensor& predictions = outputs[layout.predictions];
  layout.has_row_for_each = StridesFor(predictions.shape[2], input_size).empty();
  const std::vector<int> strides = StridesFor(predictions.shape[1], input_size);
  const int after_box = static_cast<int>(predictions.shape[layout.has_row_for_each ? 2 : 1]) - 4 -
                        layout.coefficients;

  if (layout.has_row_for_each && strides.empty()) {
    return WithRowsOfBoxes(layout, predictions, input_size, after_box, named_classes);
  }
  // A transposed YOLO11 differs from YOLOX only in lacking the objectness.
  const int likely_classes = named_classes > 0 ? named_classes : kCocoClasses;
  if (!layout.has_row_for_each || layout.prototypes || after_box == likely_classes) {
    layout.classes = after_box;
  } else {
    layout.family = YoloLayout::Family::kYolox;
    layout.classes = after_box - 1;
    if (layout.classes > 0 && !HasCentresInPixels(predictions, input_size)) {
      layout.strides = strides;
    }
  }
  if (layout.classes < 1 || (named_classes > 0 && layout.classes != named_classes)) {
    return std::nullopt;
  }
  return layout;
}

}  // namespace stillmap
