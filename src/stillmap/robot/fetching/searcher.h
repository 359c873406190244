#pragma once

#include "stillmap/robot/fetching/tops.h"
#include "stillmap/robot/navigation/recovery.h"

namespace stillmap::robot {

// Exploring ends when the floor is known, and may have seen a table only from too far to make out
// what is on it. This takes the camera to each top of furniture that it has not seen well.
class Searcher {
 public:
  explicit Searcher(const Description& robot);

  // For each frame that the detector has seen, also before the search.
  void NoteLook(const BaseState& state) { looks_.push_back({state.position, state.Heading()}); }
  // The command for the next control period.
  Rates Step(const Situation& now);

  bool IsOver() const { return is_over_; }
  // Empty unless it has failed.
  const std::string& fault() const { return fault_; }

 private:
  struct Visit {
    Vector3d top;
    Time began{};
    std::optional<Time> arrived{};
  };

  bool WasSeenWell(const Vector3d& top, const OddsField& voxels) const;
  bool HasEnded(const Visit& visit, const Situation& now) const;
  std::optional<Visit> PlanVisit(const Situation& now);

  Description robot_;
  Tops tops_{robot_};
  Driver driver_{robot_};
  Recovery recovery_;

  std::vector<TopView> looks_;
  std::vector<Vector3d> visited_;
  std::optional<Visit> visit_;
  bool is_over_ = false;
  std::string fault_;
};

}  // namespace stillmap::robot
