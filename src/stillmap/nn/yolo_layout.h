#pragma once

#include <optional>

#include "stillmap/nn/letterbox.h"
#include "stillmap/nn/network.h"

namespace stillmap {

// Where a detector's outputs hold what.
struct YoloLayout {
  enum class Family : std::uint8_t {
    kYolo11,  // And YOLOv8. For each anchor: centre, size, class scores, mask coefficients.
    kYolo26,  // For each result: corners, score, class, mask coefficients. Nothing overlaps.
    kYolox,   // For each anchor: offset, logarithmic size, objectness, class scores.
    kYolov5,  // For each of three boxes at an anchor: centre, size, objectness, class scores.
    kRtDetr,  // For each result: centre and size as shares of the input, and its classes.
  };

  Family family = Family::kYolo11;
  int predictions = 0;            // The index of that output.
  std::optional<int> prototypes;  // Of masks.
  int coefficients = 0;
  int classes = 0;
  bool has_row_for_each = true;  // Else a column for each anchor.
  bool has_class_ids = false;    // A score and a class, in place of a score for each class.
  // Of YOLOX. Empty if the model has turned its offsets into pixels itself.
  std::vector<int> strides{};

  InputStyle style() const {
    if (family == Family::kRtDetr) return {.is_stretched = true};
    return family == Family::kYolox ? InputStyle{false, true, 255} : InputStyle{};
  }
};

// From the outputs for any image, and the number of classes that the file names, if it does.
std::optional<YoloLayout> FindYoloLayout(std::span<const Tensor> outputs,
                                         const Eigen::Array2i& input_size, int named_classes);

}  // namespace stillmap
