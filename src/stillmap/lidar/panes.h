#pragma once

#include <functional>

#include "stillmap/imaging/range_image.h"
#include "stillmap/lidar/placed_scan.h"

namespace stillmap::lidar {

// Upright glass, from one end to the other.
struct Pane {
  Eigen::Vector3f start;
  Eigen::Vector3f end;
  Eigen::Vector3f normal;
  bool is_proven = false;  // Even if there were no other glass around.
  Time last_seen{};

  bool Separates(const Eigen::Vector3f& sensor, const Eigen::Vector3f& point, float margin) const;
};

// Glass gives hardly any return of its own. It is found by what it mirrors: weak returns behind a
// wall's plane that, seen from above, are the mirror image of bright ones in front of it.
class Panes {
 public:
  // Gives the scan's range image, which is seldom needed.
  using Ranges = std::function<const RangeImage&()>;

  bool IsDue(Time time) const { return time >= next_search_; }
  // Adds those that the scan shows. Others are remembered for a while.
  void Update(const PlacedScan& scan, const Ranges& ranges);
  void Move(const Pose& new_from_old);

  std::span<const Pane> all() const { return panes_; }

 private:
  bool IsAmongGlass(Time time) const;
  void Add(Pane pane, float voxel_metres);

  std::vector<Pane> panes_;
  std::size_t searches_ = 0;
  Time interval_{};
  Time next_search_ = Time::min();
  std::optional<Time> last_proof_;
};

}  // namespace stillmap::lidar
