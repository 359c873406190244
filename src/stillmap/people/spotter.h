#pragma once

#include <memory>

#include "stillmap/core/frame.h"
#include "stillmap/nn/person_embedder.h"
#include "stillmap/people/person_sighting.h"

namespace stillmap::people {

// Finds the people in a frame, and says what they look like and where they are.
class Spotter {
 public:
  // Weak detections start no track, but keep one alive.
  static constexpr float kMinScore = 0.15F;
  static constexpr std::size_t kMaxPeople = 32;

  // The embedder may be null. `source` names the segmenter. Throws InputError if that knows no
  // people.
  Spotter(std::shared_ptr<Segmenter> segmenter, const std::string& source,
          std::shared_ptr<PersonEmbedder> embedder);

  // The strongest first, all of class 0.
  Detections Detect(const ColourImage& image);
  // One for each. Places are in the camera's frame, and need a rig with depth.
  Sightings Describe(const Frame& frame, const Detections& people, const CameraUnit* camera_unit);

 private:
  std::shared_ptr<Segmenter> segmenter_;
  std::shared_ptr<PersonEmbedder> embedder_;
  int person_class_ = 0;
};

}  // namespace stillmap::people
