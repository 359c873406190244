#pragma once

#include "stillmap/core/detection.h"
#include "stillmap/nn/yolo_layout.h"

namespace stillmap {

// Any of the YOLO families, told apart by the model's shapes and metadata.
class YoloSegmenter : public Segmenter {
 public:
  // Low, since a person who is half out of view must still be kept out of the map.
  static constexpr float kMinScore = 0.25F;

  // A model that leaves its input's size open is fitted to images of the size given; others work
  // too. Throws InputError, which shows what was found.
  YoloSegmenter(const std::filesystem::path& model, int image_width, int image_height,
                float min_score = kMinScore);

  const std::vector<std::string>& class_names() const override { return class_names_; }
  Detections Segment(const ColourImage& image) override;

  const Eigen::Array2i& input_size() const { return input_size_; }
  // As "YOLO11 or YOLOv8 masks at 640x480, 80 classes".
  std::string Description() const;

 private:
  void ChooseInputSize(const Eigen::Array2i& image_size);
  void FindLayout();

  std::unique_ptr<Network> network_;
  float min_score_;
  Eigen::Array2i input_size_;
  std::vector<float> input_;
  YoloLayout layout_;
  std::vector<std::string> class_names_;
  bool has_own_names_ = false;
};

}  // namespace stillmap
