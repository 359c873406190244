#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stillmap/prediction/imu_axes.h"
#include "stillmap/prediction/imu_stream.h"

namespace stillmap {

// Compares the gyroscope with the turns that another sensor saw, until they show whether its time
// offset, units and axes are right. That takes some changes in the rate of turn.
class ImuAudit {
 public:
  ImuAudit();

  // A fault names the `witness` that saw the step.
  void Add(const SeenStep& step, const ImuStream& stream, const char* witness = "camera");
  // The user has said how to read the signs.
  void TrustSigns() { trusts_signs_ = true; }

  bool HasPassed() const { return has_passed_; }
  // What is wrong, and the way out. Empty unless it has failed.
  const std::string& fault() const { return fault_; }
  // The readings under which a failed IMU would fit, if any.
  const std::vector<Reading>& remedies() const { return remedies_; }
  // The way up in the IMU's axes, if nothing but the accelerometer's sign vouches for it.
  std::optional<Eigen::Vector3d> UnconfirmedUp() const;

 private:
  struct SeenTurn {
    Time begin;
    Time end;
    Eigen::Vector3d rate;
  };

  // As if `offset` were added to the IMU's stamps.
  Moments MomentsAt(Time offset, std::size_t count, const ImuStream& stream) const;
  void Judge(std::size_t count, const ImuStream& stream, const char* witness);

  ImuAxesCheck axes_;
  bool trusts_signs_ = false;
  std::vector<Reading> remedies_;
  std::vector<SeenTurn> turns_;
  Time next_verdict_ = Time::min();
  int mismatches_ = 0;
  bool has_passed_ = false;
  std::string fault_;
};

}  // namespace stillmap
