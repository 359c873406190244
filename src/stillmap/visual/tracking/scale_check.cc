#include "stillmap/visual/tracking/scale_check.h"

#include <fmt/core.h>

#include "stillmap/core/quantile.h"

namespace stillmap {
namespace {

constexpr std::size_t kMinPoints = 12;
// Of the depths around a landmark. At an outline there is no telling which surface it lies on.
constexpr float kMaxDepthSpreadShare = 0.4F;
constexpr float kMaxDepthNoiseShare = 0.015F;
// On top of the sensor's own error in each visit, which grows with range and drifts as it warms up.
constexpr double kMaxScaleError = 0.02;

Eigen::Vector3d PointAt(const Shot& shot, Observation seen, float depth) {
  seen.value.z() = 1 / depth;
  return shot.PointOf(seen);
}

}  // namespace

// Depths are the grid's on both sides. A landmark's own are measured one way when it is made and
// another when it is found, and adjustment draws them towards this visit's.
void ScaleCheck::Add(const Map& map, const TrackedFrame& frame) {
  if (first_new_ == 0 || !grid_.noise().IsMeasured()) return;
  points_.clear();
  double depth_sum = 0;
  for (const Match& match : frame.matches.found) {
    const Sighting& anchor = map.landmarks[match.landmark].sightings.front();
    const Keyframe& keyframe = map.graph.keyframe(anchor.keyframe);
    if (anchor.keyframe >= first_new_ || keyframe.scale != Scale::kMeasured) continue;
    const Surface& now = frame.view.surfaces[grid_.CellOf(match.pixel)];
    const StillCell& then = map.views.at(anchor.keyframe).background[grid_.CellOf(anchor.pixel)];
    if (now.depth == 0 || !then.IsKnown() ||
        now.farthest - now.nearest > kMaxDepthSpreadShare * now.depth ||
        std::max(now.depth, then.depth) * grid_.noise().per_metre > kMaxDepthNoiseShare) {
      continue;
    }
    depth_sum += now.depth;
    points_.emplace_back(PointAt(frame.shot, match.observation, now.depth),
                         PointAt(keyframe.shot, anchor.observation, then.depth));
  }
  if (points_.size() < kMinPoints) return;
  ratios_.clear();
  // Matches come in the image's order, so these pairs lie far apart.
  for (std::size_t i = 0, j = points_.size() / 2; j < points_.size(); ++i, ++j) {
    const double then = (points_[i].second - points_[j].second).norm();
    if (then > 0) ratios_.push_back((points_[i].first - points_[j].first).norm() / then);
  }
  if (ratios_.empty()) return;
  const double error = Median(ratios_) - 1;
  ++frames_;
  const double sensor_error = 2 * grid_.noise().per_metre * depth_sum / points_.size();
  if (std::abs(error) <= kMaxScaleError + sensor_error) return;
  Errors& errors = error > 0 ? longer_ : shorter_;
  errors = {errors.frames + 1, errors.sum + std::abs(error)};
}

// Most frames must agree, since a few may have looked at something that moved.
std::string ScaleCheck::Mismatch() const {
  const bool is_longer = longer_.frames > shorter_.frames;
  const Errors& errors = is_longer ? longer_ : shorter_;
  if (2 * errors.frames <= frames_) return {};
  return fmt::format(
      "this visit measures lengths {:.0f}% {} than the saved map has them, so the depth scale, the "
      "baseline or the focal length of one of them is wrong",
      100 * errors.sum / errors.frames, is_longer ? "longer" : "shorter");
}

}  // namespace stillmap
