#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "stillmap/core/pose.h"
#include "stillmap/core/time.h"

namespace stillmap {

struct StampedPose {
  Time time{};
  Pose world_from_sensor;
};

struct Trajectory {
  std::vector<StampedPose> poses;  // In order of time.
  // False where the source only numbers its poses. Pose number n then has the time n seconds.
  bool has_clock = true;
  std::size_t skipped = 0;  // Rows of the source that hold NaN in place of a pose.

  std::vector<Time> Times() const;
  // Gives pose number n the nth time, and drops the poses that have none.
  void TakeClock(std::span<const Time> times);
};

enum class TrackingState : std::uint8_t {
  kTracked,    // The pose was measured against the map.
  kPredicted,  // The pose was carried on from earlier frames.
  kLost,       // There is no pose.
};

inline constexpr std::array<std::string_view, 3> kStateNames = {"tracked", "predicted", "lost"};

constexpr std::string_view NameOf(TrackingState state) {
  return kStateNames[static_cast<int>(state)];
}

// What became of one frame of a recording.
struct FrameStatus {
  Time time{};
  TrackingState state = TrackingState::kLost;
  int map_id = 0;
  int inliers = 0;
  double moving_share = 0;
};

// The map with the most tracked frames; the earlier wins a tie. Only its frames count as tracked
// in a score, because separate maps share no coordinates.
std::optional<int> LargestMap(std::span<const FrameStatus> frames);

}  // namespace stillmap
