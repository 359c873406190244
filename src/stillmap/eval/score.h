#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "stillmap/eval/alignment.h"
#include "stillmap/eval/pose_errors.h"

namespace stillmap {

struct ScoreOptions {
  AlignmentKind alignment = AlignmentKind::kSe3;
  Time max_time_difference = std::chrono::milliseconds(20);
  Time time_offset{};  // Added to the estimate's times.
  // Where the two are of different frames of one rig. It is in the reference's lengths.
  Pose estimate_from_reference{};
};

struct Score {
  int matched = 0;
  Alignment alignment;
  Time time_offset{};           // As in the options.
  std::vector<PosePair> pairs;  // Aligned, and offset in time.
  PoseErrors absolute;
  std::optional<PoseErrors> per_frame;
  std::optional<PoseErrors> per_second;
  std::optional<PoseErrors> per_metre;
  std::optional<Drift> drift;
  std::optional<int> slips;  // Nothing if the poses have no times.
  double tracking_rate = 0;
  bool tracking_rate_from_frames = false;
  std::vector<std::string> warnings;

  // ATE over tracking rate, so that giving up early does not look accurate.
  double Atr() const { return absolute.metres.rmse / tracking_rate; }
};

// Neither trajectory may be empty. `frames` are the states of the run that made the estimate, if
// known. Throws InputError if no poses can be paired.
Score ScoreTrajectory(Trajectory reference, Trajectory estimate,
                      std::span<const FrameStatus> frames, const ScoreOptions& options);

}  // namespace stillmap
