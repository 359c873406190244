#pragma once

#include "stillmap/core/image.h"
#include "stillmap/sim/scene/geometry.h"

namespace stillmap::sim {

// A photograph of the sky, split into a sun, which casts shadows, and the rest.
struct Panorama {
  explicit Panorama(const Image<Colour>& photograph);

  Image<Colour> image;
  Colour mean = Colour::Zero();  // Above the horizon.
  Vector3f to_sun = Vector3f::UnitZ();
  Colour sun = Colour::Zero();
};

class Sky {
 public:
  Sky() = default;
  // A panorama, if given, stands for all times of day.
  Sky(double time_of_day, float power, const Panorama* panorama);

  // Without the sun. The direction has unit length.
  Colour Radiance(const Vector3f& direction) const;
  const Colour& mean() const { return mean_; }
  const Vector3f& to_sun() const { return to_sun_; }
  // What a white surface shows when it faces the sun.
  const Colour& sun() const { return sun_; }

 private:
  const Panorama* panorama_ = nullptr;
  float power_ = 0;
  Colour zenith_ = Colour::Zero();
  Colour horizon_ = Colour::Zero();
  Colour mean_ = Colour::Zero();
  Vector3f to_sun_ = Vector3f::UnitZ();
  Colour sun_ = Colour::Zero();
};

}  // namespace stillmap::sim
