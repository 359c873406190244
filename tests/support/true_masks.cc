#include "support/true_masks.h"

#include <utility>

namespace stillmap::test {
namespace {

std::size_t HashOf(const ColourImage& image) {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(image.row(0)), image.pixels().size_bytes()});
}

}  // namespace

Detections TrueDetections(const Scene& scene, double seconds, const std::map<int, int>& classes) {
  const GreyImage boxes = RenderBoxIndices(scene, seconds);
  Detections detections;
  for (const auto& [box, class_id] : classes) {
    Detection detection{.class_id = class_id, .mask = {boxes.width(), boxes.height()}};
    for (int y = 0; y < boxes.height(); ++y) {
      for (int x = 0; x < boxes.width(); ++x) {
        if (boxes(x, y) != box) continue;
        detection.mask(x, y) = 1;
        detection.box.extend(Eigen::Vector2f(x, y)).extend(Eigen::Vector2f(x + 1, y + 1));
      }
    }
    if (!detection.box.isEmpty()) detections.push_back(std::move(detection));
  }
  return detections;
}

Alteration WithTrueMasks(const Scene& scene, std::map<int, int> classes) {
  return [&scene, classes = std::move(classes)](int, Frame& frame) {
    frame.detections = TrueDetections(scene, ToSeconds(frame.time), classes);
  };
}

Alteration ScriptedSegmenter::Teach(Alteration masks) {
  return [this, masks = std::move(masks)](int index, Frame& frame) {
    masks(index, frame);
    const std::scoped_lock lock(mutex_);
    by_image_[HashOf(frame.colour)] = std::exchange(frame.detections, {}).value_or(Detections());
  };
}

Detections ScriptedSegmenter::Segment(const ColourImage& image) {
  const std::scoped_lock lock(mutex_);
  return by_image_.at(HashOf(image));
}

}  // namespace stillmap::test
