#pragma once

#include "stillmap/sim/scene/material.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::sim {

// A GGX layer over a matt base, seen from one direction. The base gets just the light that the
// layer does not reflect, and what bounces more than once between microfacets is given back to the
// layer, so a white surface of any roughness and metalness loses nothing.
class Reflectance {
 public:
  Reflectance(const Colour& albedo, float roughness, float metalness, const Vector3f& normal,
              const Vector3f& to_eye);

  // The BRDF times the cosine times pi: a white, matt surface that faces the light gives 1.
  Colour Response(const Vector3f& to_light) const;
  // Draws a direction, and returns the factor for the light that comes from there.
  Colour Sample(Random& random, Vector3f& to_light) const;

 private:
  Colour LayerTint(float half_cosine) const;

  Eigen::Matrix3f world_from_local_;
  Vector3f to_eye_;  // In the local frame, which has the normal as z.
  float alpha_;
  Colour head_on_;
  Colour boost_;
  Colour base_;
  float layer_chance_;
};

// The share that a thin pane reflects, from both of its faces.
float PaneReflectance(float cosine);

}  // namespace stillmap::sim
