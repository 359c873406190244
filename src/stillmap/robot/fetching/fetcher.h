#pragma once

#include "stillmap/core/arm.h"
#include "stillmap/objects/object_list.h"
#include "stillmap/robot/fetching/behaviour_tree.h"
#include "stillmap/robot/fetching/grasp.h"
#include "stillmap/robot/navigation/recovery.h"

namespace stillmap::robot {

// The behaviour tree that brings one thing, after section 4.3 of Rollo's thesis. All is in `map`.
class Fetcher {
 public:
  // It sets the thing down at `destination`. The arm must outlast it.
  Fetcher(const Description& robot, Arm& arm, ListedObject thing, const Vector3d& destination);
  Fetcher(const Fetcher&) = delete;
  Fetcher& operator=(const Fetcher&) = delete;

  // The command for the next control period. `seen` is of things of that class, in the last frame.
  Rates Step(const Situation& now, std::span<const Grasp> seen);

  const ListedObject& thing() const { return thing_; }
  Status status() const { return status_; }
  // The name of the leaf that runs.
  std::string_view action() const { return action_; }
  bool WantsToSee() const { return action_ == "approach_object" || action_ == "pose_estimation"; }
  int attempts() const { return static_cast<int>(tried_.size()); }
  // Of the last failure.
  const std::string& fault() const { return fault_; }

 private:
  Node MakeTree();
  // Fails by itself after that time. `act` is told how long it has run.
  Node Leaf(std::string_view name, double max_seconds, const std::function<Status(double)>& act);
  // It fails if it is stopped further than `slack` from there.
  Node MoveHand(std::string_view name, const std::function<Vector3d()>& place, double slack = 0);
  Node MoveFingers(std::string_view name, bool closes);
  Node Pick();
  Node Release();
  Node Fold(std::string_view name);

  Status Navigate(double seconds);
  Status Approach(double seconds);
  Status EstimatePose(double seconds);
  Status Bring(double seconds);
  Status Drive(const Vector3d& look_at, double short_of);
  std::optional<Grasp> Sought() const;
  // So far from the shoulder towards the grasp, and so far above it.
  Vector3d TowardsGrasp(double distance, double rise) const;
  Status Fail(std::string cause);

  Description robot_;
  Arm& arm_;
  ListedObject thing_;
  Vector3d destination_;
  Driver driver_{robot_};
  Recovery recovery_;
  Node tree_ = MakeTree();

  // Of this step.
  const Situation* now_ = nullptr;
  std::span<const Grasp> seen_;
  Rates command_ = Rates::Zero();

  Status status_ = Status::kRunning;
  std::string_view action_;
  std::string fault_;
  bool is_hopeless_ = false;  // Another attempt would not help.
  std::vector<Vector3d> tried_;
  bool needs_route_ = true;
  Time planned_at_{};
  Time seen_at_{};
  std::vector<Grasp> grasps_;
  Grasp grasp_{};  // In the base's frame.
};

}  // namespace stillmap::robot
