#pragma once

#include <filesystem>
#include <functional>

#include "stillmap/results/exploration_score.h"
#include "stillmap/robot/following/following.h"
#include "stillmap/sim/experiment.h"

// Following in the simulator, scored against its truth.
namespace stillmap::trials {

// The true target is whoever stood where the first one was seen.
struct FollowScore {
  results::Conduct conduct{};
  // At the end it had the right person, and was within three metres.
  bool has_kept_up = false;
  double held_seconds = 0;
  double wrong_seconds = 0;  // Those in which someone else was taken for the target.
  double longest_wrong_seconds = 0;
  std::vector<double> distances{};  // To the target, at each step.
};

// Takes each step's guess, and the true places of all people.
class FollowJudge {
 public:
  // `seen` is where the robot sees its target, if it does. All is in one frame.
  void Add(const Eigen::Vector3d& robot, const std::optional<Eigen::Vector3d>& seen,
           std::span<const Eigen::Vector3d> people);
  const FollowScore& score() const { return score_; }

 private:
  std::optional<std::size_t> target_;
  double wrong_for_ = 0;
  double unheld_for_ = 0;
  FollowScore score_;
};

struct FollowTrial {
  std::unique_ptr<robot::Following> following;
  SlamResult slam{};
  FollowScore score{};
  results::TrackScore track{};
  sim::Experiment experiment{};
  double cpu_seconds = 0;  // Of following, on all threads, without the simulator's.
};

// The first robot follows, until the scenario's time is up. `goes_on` is called after each step.
// Throws InputError.
FollowTrial Pursue(
    sim::Scenario scenario, const std::filesystem::path& assets,
    std::optional<robot::Platform> platform,
    const std::function<std::unique_ptr<robot::Following>(const robot::Description&)>& make,
    const std::function<bool(const robot::Following&)>& goes_on);

}  // namespace stillmap::trials
