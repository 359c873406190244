#pragma once

#include <optional>
#include <span>
#include <vector>

#include "stillmap/core/message.h"
#include "stillmap/prediction/imu_audit.h"
#include "stillmap/prediction/motion_filter.h"
#include "stillmap/prediction/odometry_stream.h"

namespace stillmap {

// The sensors that a prediction rests on. Without either, the motion is taken to be steady.
struct Aids {
  bool imu = false;
  bool odometry = false;

  bool Any() const { return imu || odometry; }
};

// A predicted motion.
struct Course {
  std::vector<Pose> poses;  // Each start_from_sensor.
  Kinematics end;
  Aids aids{};
  // How fast the true velocity and rate of turn stray from it, as variances for each second.
  Eigen::Array2d noise = Eigen::Array2d::Zero();
};

// The robot's motion between measurements of its pose, from the IMU, the odometry or steady motion.
// A session has one, which all front ends predict by and correct. The body that it follows is the
// base, or the IMU on it if there is one, since that is where inertial states are simplest.
class Predictor {
 public:
  explicit Predictor(const Rig& rig);

  // Takes the IMU's and the odometry's messages, each in order of time, and passes over others.
  void Add(const Message& message);

  const Pose& rig_from_body() const { return rig_from_body_; }
  // Whether the rig has an IMU that has not proved faulty.
  bool HasImu() const { return has_imu_ && audit_.fault().empty(); }
  const ImuStream& imu() const { return imu_; }
  const ImuAudit& audit() const { return audit_; }
  const OdometryStream& odometry() const { return odometry_; }
  // Holds the gyroscope against a turn of the body that `witness` saw.
  void AuditImu(const SeenStep& step, const char* witness);
  void TrustImuSigns() { audit_.TrustSigns(); }

  // From the first of the `times`, through the others.
  Course Predict(const Kinematics& start, std::span<const Time> times,
                 const Pose& sensor_from_body = {}) const;
  // The body's step per second, if the IMU or the odometry alone can tell it.
  std::optional<Vector6d> VelocityBetween(Time begin, Time end) const;

  // There is none while there is no track.
  const std::optional<MotionBelief>& belief() const { return belief_; }
  bool KnowsGravity() const { return belief_ && belief_->KnowsGravity(); }
  // A sensor that measures over a span of time refines the whole course, and gives back its end.
  void Believe(const MotionBelief& belief) { belief_ = belief; }
  void Forget() { belief_.reset(); }

  // For a sensor that measures the pose at one instant. Propagate uses the IMU once gravity is
  // known, and else the odometry. If that has a gap, the belief is forgotten.
  void Propagate(Time time);
  void Correct(const Pose& sensor_from_body, const PoseMeasurement& prediction, double share,
               const PoseMeasurement& solved);
  // The map has grown from this pose, so against the map it is exact.
  void Anchor(Time time, const Pose& body_from_world);
  // Follows a change of the map's coordinates.
  void Move(const Pose& body_from_world, double scale);

 private:
  Aids AidsBetween(Time begin, Time end) const;
  // Returns begin_from_end.
  Pose Advance(Time begin, Time end, Aids aids, Kinematics& state) const;

  bool has_imu_;
  Pose rig_from_body_;
  ImuStream imu_;
  ImuAudit audit_;
  OdometryStream odometry_;
  std::optional<MotionBelief> belief_;
};

}  // namespace stillmap
