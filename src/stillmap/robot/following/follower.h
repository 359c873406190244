#pragma once

#include "stillmap/people/gesture.h"
#include "stillmap/robot/exploring/field_of_view.h"
#include "stillmap/robot/following/trail.h"
#include "stillmap/robot/navigation/recovery.h"

namespace stillmap::robot {

enum class Mode : std::uint8_t {
  kWait,    // Stopped by a gesture.
  kSteady,  // Near enough, or with nobody to follow.
  kFollow,
  kSearch,
  kHalted,  // By a silent sensor.
  kRecovering,
  kFailed,
};

constexpr std::string_view NameOf(Mode mode) {
  return std::array{
      "wait", "steady", "follow", "search", "halted", "recovering", "failed"}[static_cast<int>(
      mode)];
}

// What is known of the target at one step, in `map`.
struct Lead {
  std::optional<TrackedMover> target{};  // While its filter runs.
  bool is_seen = false;
  std::optional<people::Gesture> command{};
};

// Between the robot's middle and the target's: room for both, and for braking from that speed.
double SafetyDistance(const Body& body, double speed);

// The state machine of following.
class Follower {
 public:
  Follower(const Description& robot, bool starts_waiting);

  // The command for the next control period.
  Rates Step(const Situation& sensed, const Lead& lead);

  Mode mode() const;
  // Why it has failed.
  const std::string& fault() const { return fault_; }
  const Route& route() const { return driver_.route(); }
  int searches() const { return searches_; }

 private:
  void Note(const Situation& now, const Lead& lead);
  Mode NextMode(const Situation& now, const Lead& lead) const;
  Rates Stand(const Situation& now);
  Rates Approach(const Situation& now, const Vector3d& goal, double short_of);
  Rates Search(const Situation& now);
  double HeadingTo(const Situation& now, const Vector3d& point) const;

  Description robot_;
  FieldOfView view_{robot_};
  Driver driver_;
  Recovery recovery_;
  Trail trail_;

  Mode mode_;
  std::optional<TrackedMover> last_;  // The target, as it was last known.
  Time known_at_{};
  Time seen_at_{};
  std::optional<Time> planned_at_;
  // Of a search.
  Time search_began_{};
  std::optional<double> turned_;
  double last_heading_ = 0;
  double turn_side_ = 1;
  int searches_ = 0;
  std::string fault_;
};

}  // namespace stillmap::robot
