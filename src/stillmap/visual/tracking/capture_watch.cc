#include "stillmap/visual/tracking/capture_watch.h"

#include <cmath>

namespace stillmap {
namespace {

constexpr Time kPatience = std::chrono::milliseconds(300);
// More than two people who pass behind a desk.
constexpr double kMinRoomSquareMetres = 2.5;
// This many standard deviations beyond the landmarks' mean depth is behind them.
constexpr double kBehindSigmas = 2;

double DepthBehindInliers(const TrackedFrame& frame) {
  double sum = 0;
  double sum_of_squares = 0;
  for (std::size_t i = 0; i < frame.matches.found.size(); ++i) {
    if (!frame.matches.found[i].inlier) continue;
    const double depth = 1 / frame.matches.correspondences[i].observation.value.z();
    sum += depth;
    sum_of_squares += depth * depth;
  }
  const double mean = sum / frame.inliers;
  const double variance = std::max(sum_of_squares / frame.inliers - mean * mean, 0.0);
  return mean + kBehindSigmas * std::sqrt(variance);
}

}  // namespace

bool CaptureWatch::IsCaptured(const TrackedFrame& frame) {
  if (!RoomSeemsToMove(frame)) {
    suspected_since_.reset();
    return false;
  }
  if (!suspected_since_) suspected_since_ = frame.view.time;
  if (frame.view.time - *suspected_since_ < kPatience) return false;
  suspected_since_.reset();
  return true;
}

bool CaptureWatch::RoomSeemsToMove(const TrackedFrame& frame) const {
  const double behind = DepthBehindInliers(frame);
  double moving_area = 0;
  double still_area = 0;
  for (int i = 0; i < grid_.size(); ++i) {
    const double depth = frame.view.surfaces[i].depth;
    const double side = depth * grid_.CellRadians();
    if (frame.motion().cells()[i] <= 0.5F) {
      still_area += side * side;
    } else if (depth > behind) {
      moving_area += side * side;
    }
  }
  return moving_area > std::max(still_area, kMinRoomSquareMetres);
}

}  // namespace stillmap
