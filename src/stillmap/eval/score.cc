#include "stillmap/eval/score.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/eval/tracking_rate.h"

namespace stillmap {
namespace {

constexpr double kOtherAxesDegrees = 45;

// Numbered poses can be set against timed ones only row by row.
void LendClock(const Trajectory& timed, Trajectory& numbered) {
  if (timed.skipped > 0 || timed.poses.size() != numbered.poses.size() + numbered.skipped) {
    throw InputError(fmt::format(
        "one trajectory has {} poses with times and the other {} without, so they cannot be "
        "paired. Give both times, or the same number of rows.",
        timed.poses.size(), numbered.poses.size()));
  }
  if (numbered.skipped > 0) return numbered.TakeClock(timed.Times());
  for (std::size_t i = 0; i < timed.poses.size(); ++i) numbered.poses[i].time = timed.poses[i].time;
  numbered.has_clock = true;
}

// Of the poses that differ from the one before, but have its time.
std::size_t CountRepeatedTimes(std::string_view name, const Trajectory& trajectory) {
  const std::vector<StampedPose>& poses = trajectory.poses;
  std::size_t count = 0;
  for (std::size_t i = 1; i < poses.size(); ++i) {
    if (poses[i].time != poses[i - 1].time) continue;
    const Pose step = poses[i - 1].world_from_sensor.Inverse() * poses[i].world_from_sensor;
    count += step.ToStep().norm() > 1e-6 ? 1 : 0;
  }
  if (5 * count <= poses.size()) return count;
  throw InputError(
      fmt::format("{} of the {}'s {} poses repeat the time stamp of another, so they cannot be "
                  "paired. Write the stamps with more digits.",
                  count, name, poses.size()));
}

// Where both repeat a time, nothing says which pose goes with which.
void DropRepeatedTimes(Trajectory& reference, Trajectory& estimate,
                       std::vector<std::string>& warnings) {
  const std::size_t in_reference = CountRepeatedTimes("reference", reference);
  const std::size_t in_estimate = CountRepeatedTimes("estimate", estimate);
  if (in_reference == 0 || in_estimate == 0) return;
  for (std::vector<StampedPose>* poses : {&reference.poses, &estimate.poses}) {
    poses->erase(std::ranges::unique(*poses, {}, &StampedPose::time).begin(), poses->end());
  }
  warnings.push_back(fmt::format(
      "{} poses of the reference and {} of the estimate repeat a time stamp, and were left out.",
      in_reference, in_estimate));
}

[[noreturn]] void FailToPair(const Trajectory& reference, const Trajectory& estimate,
                             const ScoreOptions& options) {
  const Time reference_begin = reference.poses.front().time;
  const Time reference_end = reference.poses.back().time;
  const Time begin = estimate.poses.front().time;
  const Time end = estimate.poses.back().time;
  if (begin <= reference_end && reference_begin <= end) {
    throw InputError(fmt::format(
        "no two poses lie within {:g} s of each other. Pass a larger --max-time-difference.",
        ToSeconds(options.max_time_difference)));
  }
  throw InputError(fmt::format(
      "the trajectories do not overlap in time: the reference spans {} to {} s, and the estimate "
      "{} to {} s. --time-offset {} would align their starts.",
      FormatTime(reference_begin), FormatTime(reference_end), FormatTime(begin), FormatTime(end),
      FormatTime(reference_begin - (begin - options.time_offset))));
}

void MoveToReferenceFrame(const ScoreOptions& options, std::vector<PosePair>& pairs) {
  if (pairs.empty()) return;
  // An estimate's own scale is found in its own frame, where the extrinsics need none.
  std::vector<PosePair> in_own_frame = pairs;
  const Pose reference_from_estimate = options.estimate_from_reference.Inverse();
  for (PosePair& pair : in_own_frame) pair.reference = pair.reference * reference_from_estimate;
  const double scale = Align(in_own_frame, options.alignment).scale;
  const Pose extrinsics = options.estimate_from_reference.Scaled(scale > 0 ? 1 / scale : 0);
  for (PosePair& pair : pairs) pair.estimate = pair.estimate * extrinsics;
}

}  // namespace

Score ScoreTrajectory(Trajectory reference, Trajectory estimate,
                      std::span<const FrameStatus> frames, const ScoreOptions& options) {
  Score score;
  const std::optional<double> tracked_share = TrackedShare(frames, estimate);
  if (!frames.empty() && !tracked_share) {
    score.warnings.emplace_back("frames.csv describes other frames than the estimate; ignored.");
  }
  if (reference.has_clock && !estimate.has_clock) LendClock(reference, estimate);
  if (estimate.has_clock && !reference.has_clock) LendClock(estimate, reference);
  if (!reference.has_clock && reference.poses.size() != estimate.poses.size()) {
    score.warnings.push_back(
        fmt::format("the reference has {} poses and the estimate {}; they were paired by number.",
                    reference.poses.size(), estimate.poses.size()));
  }
  DropRepeatedTimes(reference, estimate, score.warnings);
  for (StampedPose& pose : estimate.poses) pose.time += options.time_offset;

  std::vector<PosePair> pairs = Associate(reference, estimate, options.max_time_difference);
  MoveToReferenceFrame(options, pairs);
  const Alignment alignment = pairs.empty() ? Alignment{} : Align(pairs, options.alignment);
  if (alignment.degenerate) {
    score.warnings.emplace_back(
        "the alignment is degenerate, because a trajectory is a straight line or motionless. The "
        "absolute rotation error means little.");
  }
  for (PosePair& pair : pairs) pair.estimate = alignment.Apply(pair.estimate);
  const std::optional<PoseErrors> absolute = AbsoluteErrors(pairs);
  if (!absolute) FailToPair(reference, estimate, options);

  const bool has_other_axes = !alignment.degenerate && options.alignment != AlignmentKind::kNone &&
                              absolute->degrees.median > kOtherAxesDegrees;
  if (has_other_axes) {
    score.warnings.push_back(fmt::format(
        "the orientations differ by {:.0f} degrees although the positions are aligned. If the "
        "reference uses other axes for the sensor, the rotation and relative errors mean little.",
        absolute->degrees.median));
  }

  score.matched = static_cast<int>(pairs.size());
  score.alignment = alignment;
  score.time_offset = options.time_offset;
  score.absolute = *absolute;
  score.per_frame = RelativeErrorsPerFrame(pairs);
  if (reference.has_clock) {
    score.per_second = RelativeErrorsPerSecond(pairs);
    score.slips = CountSlips(pairs, has_other_axes);
  }
  score.per_metre = RelativeErrorsPerMetre(pairs);
  score.drift = KittiDrift(pairs);
  score.tracking_rate = tracked_share ? *tracked_share : TimeCoverage(reference, estimate);
  score.tracking_rate_from_frames = tracked_share.has_value();
  score.pairs = std::move(pairs);
  return score;
}

}  // namespace stillmap
