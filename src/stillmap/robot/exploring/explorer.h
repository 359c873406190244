#pragma once

#include "stillmap/robot/exploring/tour.h"
#include "stillmap/robot/navigation/recovery.h"

namespace stillmap::robot {

enum class Phase : std::uint8_t {
  kLookingRound,  // A whole turn, at the start.
  kPlanning,
  kTouring,
  kFacingGoal,  // Its frontier was still there at the tour's end.
  kWaiting,     // For a sensor.
  kRecovering,
  kComplete,
  kFailed,
};

inline constexpr std::array<std::string_view, 8> kPhaseNames = {
    "looking_round", "planning",   "touring",  "facing_goal",
    "waiting",       "recovering", "complete", "failed"};

constexpr std::string_view NameOf(Phase phase) { return kPhaseNames[static_cast<int>(phase)]; }

// The state machine of exploration.
class Explorer {
 public:
  struct Tally {
    int tours = 0;
    int recoveries = 0;
    int dropped_goals = 0;
    std::vector<double> replan_cpu_seconds{};
    std::vector<double> control_cpu_seconds{};
  };

  Explorer(const Description& robot, const ExplorationMethod& method);

  // The command for the next control period.
  Rates Step(const Situation& now);

  const ExplorationMethod& method() const { return method_; }
  Phase phase() const;
  bool IsOver() const { return phase_ >= Phase::kComplete; }
  // Why it has failed.
  const std::string& fault() const { return fault_; }
  const Route& route() const { return driver_.route(); }
  const Tally& tally() const { return tally_; }

 private:
  void TakeBack(const Situation& now);
  void Plan(const Situation& now);
  Rates Act(const Situation& now);
  Rates LookRound(const Situation& now);
  Rates FollowTour(const Situation& now, Tour& tour);
  bool HasReached(const Situation& now, const Tour& tour) const;
  void Refine(const Situation& now, Tour& tour) const;
  double HeadingOnTheWay(const Situation& now, const Tour& tour) const;
  Rates FaceGoal(const Situation& now, const Tour& tour);
  void Disappoint(double weight);
  Rates Enter(Phase phase, const Situation& now);

  Description robot_;
  ExplorationMethod method_;
  FieldOfView view_{robot_};
  Driver driver_{robot_};
  Recovery recovery_;
  Disappointments disappointments_;

  Phase phase_ = Phase::kLookingRound;
  Time phase_began_{};
  std::optional<double> last_heading_;
  double turned_ = 0;
  std::optional<Tour> tour_;
  std::size_t next_waypoint_ = 0;
  Rates last_command_ = Rates::Zero();
  std::string fault_;
  Tally tally_;
};

}  // namespace stillmap::robot
