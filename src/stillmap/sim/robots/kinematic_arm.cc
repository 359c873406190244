#include "stillmap/sim/robots/kinematic_arm.h"

#include "stillmap/core/error.h"
#include "stillmap/sim/assets/model_import.h"

namespace stillmap::sim {
namespace {

constexpr double kHandSpeed = 0.3;
constexpr double kFingerSpeed = 0.15;
constexpr double kArmStepSeconds = 0.05;
// From the point between the fingers: to their tips, and back to the palm.
constexpr float kFingerReach = 0.05F;
constexpr float kHandHalfHeight = 0.02F;
constexpr double kFallSeconds = 0.2;

}  // namespace

KinematicArm::KinematicArm(Experiment& experiment, const Backdrop& backdrop, std::size_t robot)
    : experiment_(experiment), backdrop_(backdrop), robot_(robot) {
  for (Mover& mover : experiment.scene.movers) {
    if (mover.anchor == Anchor::kRobotBody && mover.robot == experiment.logs[robot].robot) {
      links_.push_back(&mover);
    }
    if (!IsItem(experiment.scenario, mover)) continue;
    const Vector3f sizes =
        mover.keys[0].scale * BoundsOf(Freeze(*mover.model, Transform::Identity())).sizes();
    items_.push_back({&mover, sizes.head<2>().minCoeff() / 2, sizes.z()});
  }
  // The first is the body.
  links_.erase(links_.begin());
}

void KinematicArm::MoveTo(const Eigen::Vector3d& place) {
  if (!place.allFinite()) throw InputError("a place for the arm is not a number.");
  goal_ = place;
  state_.is_moving = true;
}

void KinematicArm::Grip(bool is_closed) {
  is_closing_ = is_closed;
  state_.is_moving = true;
}

void KinematicArm::RunUntil(double seconds) {
  while (seconds_ < seconds) {
    const double before = std::exchange(seconds_, std::min(seconds_ + kArmStepSeconds, seconds));
    const ArmState old = state_;
    MoveHand(seconds_ - before);
    MoveFingers(seconds_ - before);
    state_.is_moving = state_.place != old.place || state_.opening != old.opening;
    if (held_ != nullptr) {
      const Transform pose = WorldFromHand(state_) * hand_from_held_;
      held_->keys.push_back(
          {seconds_, pose.translation(), Quaternionf(pose.linear()), held_->keys[0].scale});
    }
    if (!state_.is_moving) continue;
    const auto olds = LinkPoses(old, before);
    const auto news = LinkPoses(state_, seconds_);
    for (int i = 0; i < kArmLinks; ++i) {
      std::vector<MotionKey>& keys = links_[i]->keys;
      if (keys.back().seconds < before) keys.push_back(olds[i]);
      keys.push_back(news[i]);
    }
  }
}

Transform KinematicArm::WorldFromHand(const ArmState& state) const {
  return ToTransform(WorldFromBody(experiment_.logs[robot_].At(seconds_).position)) *
         Placed(state.place.cast<float>(), LinkPoses(state, 0)[2].rotation);
}

// Lines along the arm, and round the hand, must not meet the world.
bool KinematicArm::IsBlocked(const ArmState& next) const {
  const auto meets = [&](const Vector3f& from, const Vector3f& to) {
    return backdrop_.Trace({from, to - from, 1}, WindowPanes::kHit).IsValid();
  };
  const Transform body = ToTransform(WorldFromBody(experiment_.logs[robot_].At(seconds_).position));
  const auto links = LinkPoses(next, 0);
  const Vector3f wrist = body * links[2].position;
  bool is_blocked = meets(body * links[1].position, wrist);
  const Transform hand = WorldFromHand(next);
  const auto aside = static_cast<float>(next.opening / 2);
  for (const float y : {-aside, aside}) {
    is_blocked = is_blocked || meets(wrist, hand * Vector3f(kFingerReach, y, -kHandHalfHeight));
  }
  if (held_ == nullptr) return is_blocked;
  // What it holds can be set down, but not pressed through.
  return is_blocked ||
         meets(hand.translation(), hand * hand_from_held_ * Vector3f(0, 0, kHandHalfHeight / 4));
}

std::optional<Vector2f> KinematicArm::AxisOf(const Item& item) const {
  const MotionKey& key = item.mover->keys.back();
  const Vector3f foot = WorldFromHand(state_).inverse() * key.position;
  if (!IsUpright(key) || !IsPresent(*item.mover, seconds_) || foot.z() > 0 ||
      foot.z() < -item.height) {
    return std::nullopt;
  }
  return foot.head<2>();
}

void KinematicArm::MoveHand(double seconds) {
  const Eigen::Vector3d way = goal_ - state_.place;
  if (way.isZero(0)) return;
  ArmState next = state_;
  const double step = kHandSpeed * seconds;
  next.place = way.norm() <= step ? goal_ : state_.place + step * way.normalized();
  if (!description().Reaches(next.place) || IsBlocked(next)) {
    goal_ = state_.place;
    return;
  }
  state_ = next;
  for (const Item& item : items_) {
    const std::optional<Vector2f> axis = AxisOf(item);
    if (!axis || item.mover == held_) continue;
    const auto half = static_cast<float>(state_.opening / 2);
    const bool is_beside_hand = std::abs(axis->y()) < half + item.radius &&
                                std::abs(axis->x()) < kFingerReach + item.radius / 2;
    const bool fits =
        std::abs(axis->y()) + item.radius / 2 < half && axis->x() - item.radius / 2 > -kFingerReach;
    if (is_beside_hand && !fits) {
      Drop(*item.mover,
           Quaternionf(WorldFromHand(state_).linear()) * Turn(kPiF / 2, Vector3f::UnitY()),
           item.radius);
    }
  }
}

void KinematicArm::MoveFingers(double seconds) {
  if (!is_closing_) {
    state_.opening = std::min(state_.opening + kFingerSpeed * seconds, description().max_opening);
    if (Mover* const mover = std::exchange(held_, nullptr)) {
      Drop(*mover, mover->keys.back().rotation, 0);
    }
    return;
  }
  if (held_ != nullptr) return;
  const double before = state_.opening;
  state_.opening = std::max(before - kFingerSpeed * seconds, 0.);
  for (const Item& item : items_) {
    const std::optional<Vector2f> axis = AxisOf(item);
    if (!axis || std::abs(axis->x()) > kFingerReach || std::abs(axis->y()) > before / 2 ||
        2 * item.radius > before || 2 * item.radius < state_.opening) {
      continue;
    }
    // The fingers push it to their middle.
    held_ = item.mover;
    MotionKey key = held_->keys.back();
    key.seconds = seconds_ - seconds;
    held_->keys.push_back(key);
    hand_from_held_ = WorldFromHand(state_).inverse() * Placed(key.position, key.rotation);
    hand_from_held_.translation().y() = 0;
    state_.opening = 2 * item.radius;
    return;
  }
}

void KinematicArm::Drop(Mover& mover, const Quaternionf& rotation, float lift) const {
  MotionKey key = mover.keys.back();
  key.seconds = std::max(key.seconds, seconds_);
  mover.keys.push_back(key);
  const Ray down{key.position + kHandHalfHeight * Vector3f::UnitZ(), -Vector3f::UnitZ()};
  const Hit ground = backdrop_.Trace(down, WindowPanes::kHit);
  key.position.z() = (ground.IsValid() ? down.At(ground.distance).z() : 0) + lift;
  key.rotation = rotation;
  key.seconds += kFallSeconds;
  mover.keys.push_back(key);
}

}  // namespace stillmap::sim
