#pragma once

#include <map>
#include <mutex>

#include "support/runs.h"

namespace stillmap::test {

// Of the boxes that have a class, by their index. A box's mask is exact.
Detections TrueDetections(const Scene& scene, double seconds, const std::map<int, int>& classes);

// Gives each frame its true masks.
Alteration WithTrueMasks(const Scene& scene, std::map<int, int> classes);

// Stands in for a network of one class. It knows the frames that it has been shown through Teach.
class ScriptedSegmenter : public Segmenter {
 public:
  // `masks` gives a frame detections, which are taken from it again.
  Alteration Teach(Alteration masks);

  const std::vector<std::string>& class_names() const override { return names_; }
  Detections Segment(const ColourImage& image) override;

 private:
  std::vector<std::string> names_ = {"person"};
  std::mutex mutex_;
  std::map<std::size_t, Detections> by_image_;
};

}  // namespace stillmap::test
