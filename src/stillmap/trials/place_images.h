#pragma once

#include "stillmap/places/graph/traversal.h"
#include "stillmap/sim/sensors/camera.h"
#include "stillmap/sim/truth/pixel_labels.h"

namespace stillmap::trials {

// Throws InputError if there is none.
sim::SensorIndex RequireCamera(const sim::Scenario& scenario);

// Takes the images of an experiment's first camera for recognising places, and knows the truth.
class PlaceImages {
 public:
  explicit PlaceImages(sim::Experiment experiment);

  const Camera& camera() const { return camera_unit_.camera; }
  std::size_t frames() const;
  // The same for the same world, whatever moves in it and however it is lit. Never 0.
  std::uint64_t WorldDigest() const;

  // With the true pose and depth, and a perfect segmenter's detections.
  places::TraversalImage SnapshotAt(Time time);
  Time TimeOf(std::size_t frame) const;
  // The nearest that is in the camera's line of sight, or if none is, the nearest.
  int TruePlaceAt(Time time, std::span<const places::Place> places) const;

 private:
  sim::Experiment experiment_;
  sim::SensorIndex index_;
  CameraUnit camera_unit_;
  sim::Backdrop backdrop_;
  sim::RenderScene stage_;
  sim::ClassTable classes_;
  sim::Photographer photographer_;
};

}  // namespace stillmap::trials
