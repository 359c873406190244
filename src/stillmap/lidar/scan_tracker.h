#pragma once

#include "stillmap/lidar/sweep_estimate.h"

namespace stillmap::lidar {

struct TrackedScan {
  SweepEstimate estimate;
  Fit fit{};
  bool is_doubtful = false;  // It fits worse than usual, or not where it was predicted.
  bool is_jump = false;      // The motion so far cannot explain where it is.

  // Whether the scan lies on the target well enough to be mapped.
  bool IsMatched() const;
  // Less of it does, but that part fixes the pose.
  bool IsPartlyMatched() const;
};

// Finds each scan's path: from the prediction, by the scan before if that is in doubt, and then by
// the submaps. Poses are in the frame of the target.
class ScanTracker {
 public:
  // Holds references to the first two.
  ScanTracker(const Options& options, Predictor& predictor, const Pose& rig_from_lidar)
      : options_(options),
        predictor_(predictor),
        lidar_from_body_(rig_from_lidar.Inverse() * predictor.rig_from_body()),
        gicp_(options) {}

  // Begins a track, with the origin where the scan is stamped. Its speed is not known yet.
  TrackedScan Begin(const ThinScan& scan);
  // The second scan shows it. Returns the first as it should have been.
  TrackedScan BeginAgain(const ThinScan& first, const ThinScan& second);

  SweepPath PredictedPath(const ThinScan& scan) const { return Predict(belief(), scan).Path(); }
  TrackedScan Track(const ThinScan& scan, SurfelMap& target);
  // Once more, with only those probes that are known to be sound.
  void Refine(std::span<const Probe> probes, SurfelMap& target, TrackedScan& tracked);

  // One of these ends each scan. The target may get a new frame, which the scan's still `points`
  // are in.
  void Accept(const TrackedScan& tracked, std::vector<Eigen::Vector3f> points,
              const Pose& new_from_old);
  // Returns the prediction.
  SweepEstimate Coast(const ThinScan& scan);

  // There must be a track.
  SweepBelief belief() const;
  // Of a step at the end of the last sweep, before that joined the target.
  const Matrix6d& pose_covariance() const { return pose_covariance_; }

 private:
  SweepEstimate Predict(const SweepBelief& last, const ThinScan& scan) const {
    return {last, scan, predictor_, lidar_from_body_};
  }
  void Believe(const SweepBelief& belief);
  TrackedScan BeginWith(const ThinScan& scan, const Kinematics& kinematics, double speed_sigma);
  // Returns how far the path has moved, in voxels.
  double Round(std::span<const Probe> probes, SurfelMap& target, Reach reach,
               std::span<const float> widths, SweepEstimate& estimate, bool is_bold = false);
  // If it `is_bold`, the first rounds move along degenerate directions too.
  TrackedScan Match(const ThinScan& scan, SurfelMap& target, SweepEstimate estimate,
                    bool is_bold = false);
  bool Fits(const TrackedScan& tracked) const;
  // Matches again from where the scan before puts it, and keeps what is better.
  void TryGuesses(const ThinScan& scan, SurfelMap& target, const SweepEstimate& predicted,
                  bool searches_widely, TrackedScan& best);
  // The steps of the sweep's middle that fit the scan before, the best first.
  std::vector<Vector6d> MatchLastScan(const ThinScan& scan, const SweepEstimate& predicted,
                                      bool searches_widely);

  const Options& options_;
  Predictor& predictor_;
  Pose lidar_from_body_;
  Gicp gicp_;
  Ride ride_;
  Matrix6d pose_covariance_ = Matrix6d::Zero();
  // In the middle of the last sweep, with the mean motion since the one before. The rates at a
  // sweep's end rest on its last points, which someone may have hidden.
  std::optional<SweepBelief> steady_;
  double usual_score_ = 0;
  std::vector<Eigen::Vector3f> last_points_;
  SurfelMap last_scan_;
};

}  // namespace stillmap::lidar
