#include "stillmap/sim/robots/dynamics.h"
#include "stillmap/sim/robots/start_pose.h"

namespace stillmap::sim {
namespace {

constexpr float kPassingRadius = 0.33F;

// Moves one joint at a steady rate from one random target to the next.
struct Wanderer {
  Joint joint;
  double rate;
  double low;
  double high;
  bool is_relative;  // Low and high bound the step, and not the target.
  Random random;
  double target = 0;

  void Advance(Joints& positions, Joints& velocities) {
    double& position = positions[joint];
    if (rate == 0 || low == high) return;
    const double step = rate * kStepSeconds;
    while (std::abs(target - position) <= step) {
      const double drawn = std::lerp(low, high, static_cast<double>(random.Unit()));
      const double sign = random.Chance(0.5F) ? 1 : -1;
      const double next = is_relative ? position + sign * drawn : drawn;
      if (is_relative || std::abs(next - position) > (high - low) / 4) target = next;
      if (step > (high - low) / 4) break;
    }
    velocities[joint] = std::copysign(rate, target - position);
    position += velocities[joint] * kStepSeconds;
  }
};

// Visits random goals, preferring new places, while the joints that are free wander.
class TourPilot final : public Pilot {
 public:
  explicit TourPilot(const PilotBriefing& briefing)
      : plan_(PlanFor(briefing)),
        position_(ChooseStart(briefing, plan_)),
        speed_(static_cast<float>(briefing.robot.drive.speed)),
        rolls_(briefing.robot.kind == RobotKind::kDifferential),
        random_(briefing.seed, "tour " + briefing.robot.name),
        goals_(plan_.Reachable(Planar(position_), kPassingRadius)),
        checked_(position_) {
    const DriveSpec& drive = briefing.robot.drive;
    const auto add = [&](Joint joint, double rate, double low, double high) {
      wanderers_.push_back(
          {joint, rate, low, high, joint == kYaw, Random(random_.Bits()), checked_[joint]});
    };
    const Vector2f heights = CruisingHeights(briefing);
    const double tilt = 0.8 * kMaxTilt;
    add(kZ, drive.climb_rate, heights.x(), heights.y());
    if (!rolls_) add(kYaw, drive.turn_rate, 0.8, 4);
    if (briefing.robot.kind == RobotKind::kOmni) add(kPan, drive.tilt_rate, -1, 1);
    if (briefing.robot.kind == RobotKind::kDrone) {
      add(kRoll, drive.tilt_rate, -tilt, tilt);
      add(kPitch, drive.tilt_rate, -tilt, tilt);
    }
  }

  JointState Start() override { return {position_}; }

  Order Next(std::size_t step, const JointState& own, std::span<const RobotLog> /*logs*/) override {
    // The reference waits for a robot that falls behind.
    const float leash = 0.3F + 0.5F * speed_;
    const bool is_stuck = step % kStepsPerSecond == 0 && CheckStuck(own.position);
    if (is_stuck || (travelled_ >= path_.length() && path_.length() > 0) || step == 1) {
      ChooseGoal(is_stuck ? Planar(own.position) : Planar(position_));
    }
    const Vector2f before = path_.At(travelled_);
    if ((before - Planar(own.position)).norm() < leash) {
      travelled_ += speed_ * static_cast<float>(kStepSeconds);
    }
    const Vector2f after = path_.At(travelled_);
    covered_ += (after - before).cwiseAbs();
    position_.head<2>() = after.cast<double>();
    velocity_.head<2>() = (after - before).cast<double>() * kStepsPerSecond;
    for (Wanderer& wanderer : wanderers_) wanderer.Advance(position_, velocity_);
    return {{position_, velocity_}, {}, {}};
  }

 private:
  static Vector2f Planar(const Joints& joints) { return joints.head<2>().cast<float>(); }

  bool CheckStuck(const Joints& now) {
    const Joints moved = now - std::exchange(checked_, now);
    const bool is_turning = rolls_ && std::abs(moved[kYaw]) > 0.1;
    const bool is_slow = Planar(moved).norm() < std::min(0.1F, speed_ / 4) && !is_turning;
    // One slow second may only be the turn at a goal.
    return std::exchange(was_slow_, is_slow) && is_slow;
  }

  // Lower is better: far from past goals, and evening out the way travelled along x and along y.
  float Cost(const Path& path) const {
    constexpr int kPieces = 50;
    const float piece = path.length() / kPieces;
    Vector2f covered = covered_;
    float imbalance = 0;
    for (int i = 0; i < kPieces; ++i) {
      covered += (path.At(piece * (i + 1)) - path.At(piece * i)).cwiseAbs();
      imbalance += std::abs(covered.x() - covered.y()) / (covered.sum() + 1) / kPieces;
    }
    float novelty = 6;
    for (const Vector2f& past : visited_) {
      novelty = std::min(novelty, (past - path.At(path.length())).norm());
    }
    return 60 * imbalance - novelty;
  }

  void ChooseGoal(const Vector2f& from) {
    constexpr int kCandidates = 16;
    constexpr int kMaxDraws = 2000;
    const float farthest = 4 + 15 * speed_;
    visited_.push_back(from);
    path_ = Path({from});
    travelled_ = 0;
    float best = INFINITY;
    for (int draw = 0, found = 0; draw < kMaxDraws && found < kCandidates && !goals_.empty();
         ++draw) {
      const Vector2f& goal = random_.Pick(goals_);
      // A cramped world has to make do with lesser goals.
      const float fussiness = 1 - static_cast<float>(draw) / kMaxDraws;
      const float distance = (goal - from).norm();
      if (plan_.Clearance(goal) < 0.8F * fussiness || distance < 1.5F * fussiness ||
          distance * fussiness > farthest) {
        continue;
      }
      ++found;
      std::vector<Vector2f> route = plan_.Route(from, goal, kPassingRadius);
      if (route.empty()) continue;
      Path path(std::move(route));
      if (const float cost = Cost(path); cost < best) {
        best = cost;
        path_ = std::move(path);
      }
    }
  }

  FloorPlan plan_;
  // Of the reference that the robot follows.
  Joints position_;
  Joints velocity_ = Joints::Zero();
  float speed_;
  bool rolls_;
  Random random_;
  std::vector<Vector2f> goals_;
  std::vector<Vector2f> visited_;
  std::vector<Wanderer> wanderers_;
  Path path_{{Vector2f::Zero()}};
  float travelled_ = 0;
  Vector2f covered_ = Vector2f::Zero();
  Joints checked_;
  bool was_slow_ = false;
};

}  // namespace

std::unique_ptr<Pilot> MakeTourPilot(const PilotBriefing& briefing) {
  return std::make_unique<TourPilot>(briefing);
}

}  // namespace stillmap::sim
