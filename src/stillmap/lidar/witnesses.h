#pragma once

#include "stillmap/core/time.h"
#include "stillmap/lidar/point_class.h"
#include "stillmap/map/submap.h"

// What moves stands where another scan saw empty space.
namespace stillmap::lidar {

// How far from a surface a point may lie, and still be on it.
inline constexpr float kMarginVoxels = 0.5F;
// With up to this share seen through, next to nothing speaks against a match.
inline constexpr double kSlightConflictShare = 0.08;

struct Witness {
  Time time{};
  RangeImage ranges;
};

// Raises or lowers the credit of a submap's points, which are at `positions`.
void Vote(const RangeImage& ranges, const Pose& ranges_frame_from_submap,
          std::span<const Eigen::Vector3f> positions, Submap& submap);

// Of points in a submap's frame that lie above its ground, and that a scan has a verdict on.
double SeenThroughShare(std::vector<Eigen::Vector3f> points, const Submap& submap,
                        const RangeImage& ranges, const Pose& other_from_own);

// Some past scans, the further apart the older they are. Their viewpoints share one frame.
class Witnesses {
 public:
  void Clear() { witnesses_.clear(); }
  bool IsDue(Time time) const;
  void Add(Witness witness);

  // Marks the still points that they saw through more often than they found them.
  void MarkMovers(std::span<const Eigen::Vector3f> points, const Pose& frame_from_points,
                  float voxel_metres, std::span<PointClass> classes) const;

  std::span<const Witness> all() const { return witnesses_; }

 private:
  std::vector<Witness> witnesses_;
};

}  // namespace stillmap::lidar
