#pragma once

#include "stillmap/dataset/anatomy.h"
#include "stillmap/dataset/example.h"
#include "stillmap/dataset/views.h"
#include "stillmap/sim/sensors/camera.h"

namespace stillmap::dataset {

// Takes labelled images in one world.
class Shoot {
 public:
  Shoot(sim::Experiment experiment, std::span<const labels::Category> categories);

  // Nothing if the camera that was drawn is blocked, and mostly nothing if it sees no subject.
  std::optional<Example> Try(const sim::ViewSpec& view, sim::Random& random);

 private:
  struct Subject {
    std::int64_t category = 0;
    int mover = -1;  // Or else it stays at its middle.
    Eigen::Vector3f middle = Eigen::Vector3f::Zero();
    std::vector<std::optional<BodyLandmark>> landmarks{};
  };

  double ShowAnyInstant(sim::Random& random);
  std::vector<Eigen::Vector3f> Middles() const;
  std::uint16_t OwnerOf(const sim::Hit& hit) const;
  bool SeesASubject(const Take& take);
  Image<std::uint16_t> OwnersIn(const Take& take);
  std::vector<labels::Keypoint> KeypointsOf(std::size_t index, const Take& take) const;

  sim::Experiment experiment_;
  sim::Backdrop backdrop_;
  sim::RenderScene stage_;
  sim::Photographer photographer_;
  std::vector<Subject> subjects_;
  std::vector<std::uint16_t> owners_;  // By instance: 0, or a subject's index and 1.
  Image<sim::Hit> hits_;
};

}  // namespace stillmap::dataset
