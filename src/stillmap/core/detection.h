#pragma once

#include <Eigen/Geometry>
#include <string>
#include <string_view>
#include <vector>

#include "stillmap/core/image.h"

namespace stillmap {

// One thing of a known class in an image.
struct Detection {
  int class_id = 0;
  float score = 1;
  Eigen::AlignedBox2f box{};  // Along pixel borders: the whole image is (0, 0) to (width, height).
  // Not 0 on the thing. It begins at the pixel `corner`, and is empty if only the box is known.
  GreyImage mask{};
  Eigen::Vector2i corner = Eigen::Vector2i::Zero();
  bool may_be_several = false;  // The mask stands for all things of its class.

  bool Covers(int x, int y) const {
    if (mask.empty()) return box.contains(Eigen::Vector2f(x + 0.5F, y + 0.5F));
    x -= corner.x();
    y -= corner.y();
    return mask.Contains(x, y) && mask(x, y) != 0;
  }
};

// The strongest first.
using Detections = std::vector<Detection>;

class Segmenter {
 public:
  Segmenter() = default;
  Segmenter(const Segmenter&) = delete;
  Segmenter& operator=(const Segmenter&) = delete;
  virtual ~Segmenter() = default;

  virtual const std::vector<std::string>& class_names() const = 0;
  // On the caller's thread alone. The same image gives the same result.
  virtual Detections Segment(const ColourImage& image) = 0;
};

// What is done with the detections of one class.
struct ClassUse {
  std::string name;
  bool is_dynamic = false;
  bool is_object = false;
};

inline constexpr std::size_t kMaxNameBytes = 100;

// For classes and objects: 1 to kMaxNameBytes bytes, none of which a terminal would obey.
bool IsPrintableName(std::string_view name);

}  // namespace stillmap
