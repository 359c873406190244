#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stillmap/prediction/imu_stream.h"

namespace stillmap {

// Compares the gyroscope with the turns that another sensor saw, until they show whether its time
// offset, units and axes are right. That takes some changes in the rate of turn.
class ImuAudit {
 public:
  ImuAudit();

  // `turn` is a rotation vector in the IMU's axes, over a tenth of a second or so. A fault names
  // the `witness` that saw it.
  void Add(Time begin, Time end, const Eigen::Vector3d& turn, const ImuStream& stream,
           const char* witness = "camera");

  bool HasPassed() const { return has_passed_; }
  // What is wrong, and the way out. Empty unless it has failed.
  const std::string& fault() const { return fault_; }

 private:
  struct SeenTurn {
    Time begin;
    Time end;
    Eigen::Vector3d rate;
  };

  // Of the rates about their means, which a bias does not change.
  struct Moments {
    double seen = 0;
    double measured = 0;
    double shared = 0;

    double MisfitAtBestGain() const { return seen - (shared > 0 ? shared * shared / measured : 0); }
  };

  // As if `offset` were added to the IMU's stamps.
  Moments MomentsAt(Time offset, std::size_t count, const ImuStream& stream) const;
  void Judge(std::size_t count, const ImuStream& stream, const char* witness);

  std::vector<SeenTurn> turns_;
  Time next_verdict_ = Time::min();
  int mismatches_ = 0;
  bool has_passed_ = false;
  std::string fault_;
};

}  // namespace stillmap
