#pragma once

#include <Eigen/Geometry>
#include <optional>
#include <utility>
#include <vector>

#include "stillmap/people/figure.h"

namespace stillmap::people {

using Box = Eigen::AlignedBox2f;
// What someone looks like, as a vector of unit length.
using Look = Eigen::VectorXf;

// A detection that starts a track.
inline constexpr float kSureScore = 0.45F;

// One person in one image.
struct PersonSighting {
  Box box;
  float score = 1;
  Look look{};
  std::optional<Eigen::Vector3d> place{};  // Of the body's middle, if there is depth.
  float shared = 0;                        // The share of the box that lies in someone else's.
  bool is_cut = false;                     // By the image's left or right side.
  Figure figure{};                         // Empty without depth or a floor.

  // Its look is that of one whole person.
  bool IsClear() const { return shared < 0.15F && !is_cut && score >= 0.4F; }
};

using Sightings = std::vector<PersonSighting>;

inline float AreaOf(const Box& box) { return box.isEmpty() ? 0 : box.volume(); }

// Intersection over union.
inline float OverlapOf(const Box& a, const Box& b) {
  const float both = AreaOf(a.intersection(b));
  return both > 0 ? both / (AreaOf(a) + AreaOf(b) - both) : 0;
}

}  // namespace stillmap::people
