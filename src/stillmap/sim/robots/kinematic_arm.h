#pragma once

#include "stillmap/sim/experiment.h"
#include "stillmap/sim/render/backdrop.h"
#include "stillmap/sim/robots/arm_linkage.h"

namespace stillmap::sim {

// Moves a robot's arm without forces, and adds keys to its links and to what it holds. The hand
// stops at the world, and knocks over an item that does not lie between its open fingers.
class KinematicArm final : public Arm {
 public:
  // Both must outlast it.
  KinematicArm(Experiment& experiment, const Backdrop& backdrop, std::size_t robot);

  const ArmDescription& description() const override { return SimulatedArm(); }
  ArmState state() const override { return state_; }
  void MoveTo(const Eigen::Vector3d& place) override;
  void Grip(bool is_closed) override;

  // The robot must have got there.
  void RunUntil(double seconds);

 private:
  // An upright cylinder.
  struct Item {
    Mover* mover;
    float radius;
    float height;
  };

  Transform WorldFromHand(const ArmState& state) const;
  bool IsBlocked(const ArmState& next) const;
  // The item's axis at the hand's height, in the hand's frame; nothing if the hand passes over or
  // under it.
  std::optional<Vector2f> AxisOf(const Item& item) const;
  void MoveHand(double seconds);
  void MoveFingers(double seconds);
  void Drop(Mover& mover, const Quaternionf& rotation, float lift) const;

  Experiment& experiment_;
  const Backdrop& backdrop_;
  std::size_t robot_;
  std::vector<Mover*> links_;
  std::vector<Item> items_;

  double seconds_ = 0;
  ArmState state_{SimulatedArm().rest};
  Eigen::Vector3d goal_ = state_.place;
  bool is_closing_ = true;
  Mover* held_ = nullptr;
  Transform hand_from_held_ = Transform::Identity();
};

}  // namespace stillmap::sim
