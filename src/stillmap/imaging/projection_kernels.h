#pragma once

#include <array>

// Projecting many points at once, vectorised for the processor found at run time. projection.h is
// the safe interface.
namespace stillmap {

struct PointBatch {
  static constexpr int kCapacity = 128;
  using Values = std::array<double, kCapacity>;
  alignas(64) Values x{};
  alignas(64) Values y{};
  alignas(64) Values z{};
};

struct PinholeView {
  std::array<double, 9> rotation;  // Column by column.
  std::array<double, 3> translation;
  double fx, fy, cx, cy, k1, k2, p1, p2, k3;
  double max_radius_squared;
};

// Replaces x and y of at least `count` points by their pixels, and z by their depth, or by 0 if
// they are out of the field.
void ProjectThroughPinhole(const PinholeView& view, int count, PointBatch& points);

}  // namespace stillmap
