#pragma once

#include "stillmap/sim/scene/geometry.h"

namespace stillmap::sim {

// A robot collides as one or two balls above its origin.
struct Ball {
  float height = 0;
  float radius = 0;
};

struct Contact {
  Vector3f normal;  // Towards the ball.
  float depth = 0;
};

Vector3f NearestOnTriangle(const Vector3f& point, const Vector3f& a, const Vector3f& b,
                           const Vector3f& c);

}  // namespace stillmap::sim
