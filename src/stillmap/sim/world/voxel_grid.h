#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "stillmap/sim/scene/scene.h"

namespace stillmap::sim {

using Eigen::Vector2i;
using Eigen::Vector3i;

// The occupancy of a world within its limits. Voxel (0, 0, 0) has its low corner at the origin.
class VoxelGrid {
 public:
  enum Flag : std::uint8_t {
    kOccupied = 1,  // A surface passes through.
    kWall = 2,      // That surface is a wall's.
    kInterior = 4,  // Free, and connected to the world's free point.
  };

  // Voxels are 5 cm, doubled as often as it takes to stay under 32 million.
  explicit VoxelGrid(const World& world);

  void Add(const Object& object);
  void FloodInterior(const Vector3f& from);

  float voxel_size() const { return voxel_size_; }
  const Eigen::AlignedBox3i& bounds() const { return bounds_; }
  Vector3i VoxelOf(const Vector3f& point) const {
    return (point / voxel_size_).unaryExpr(&FloorToInt);
  }
  Vector3f CentreOf(const Vector3i& voxel) const {
    return (voxel.cast<float>().array() + 0.5F) * voxel_size_;
  }
  // 0 outside the bounds.
  std::uint8_t operator[](const Vector3i& voxel) const {
    return bounds_.contains(voxel) ? flags_[IndexOf(voxel)] : 0;
  }
  // All the flags found in a column between two heights.
  std::uint8_t FlagsBetween(const Vector2i& column, float bottom, float top) const;
  bool HasFloor(const Vector2i& column) const;

  std::size_t IndexOf(const Vector3i& voxel) const {
    const Vector3i at = voxel - bounds_.min();
    return (static_cast<std::size_t>(at.y()) * size_.x() + at.x()) * size_.z() + at.z();
  }

 private:
  float voxel_size_;
  Eigen::AlignedBox3i bounds_;
  Vector3i size_;
  std::vector<std::uint8_t> flags_;
};

// Visits each voxel within `bounds` that a triangle touches, some more than once.
void Voxelise(std::span<const Vector3f> positions, std::span<const Triangle> triangles,
              float voxel_size, const Eigen::AlignedBox3i& bounds,
              const std::function<void(const Vector3i&)>& visit);

}  // namespace stillmap::sim
