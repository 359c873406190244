#include "stillmap/core/error.h"
#include "stillmap/sim/robots/start_pose.h"

namespace stillmap::sim {
namespace {

// A leader keeps between these distances ahead of the first robot.
constexpr double kNearestLead = 1.2;
constexpr double kFarthestLead = 2.75;

class LoopPilot final : public Pilot {
 public:
  explicit LoopPilot(const PilotBriefing& briefing)
      : radius_(CornerRadius(briefing)),
        path_(RoundedLoop(briefing.world.loop, radius_)),
        leads_(briefing.robot.drive.mode == DriveMode::kLead),
        height_(CruisingHeights(briefing).mean()),
        usual_speed_(briefing.robot.drive.speed),
        speed_(usual_speed_),
        // Robots start one behind the other, and the leader in front.
        travelled_(leads_ ? (kNearestLead + kFarthestLead) / 2
                          : -1.5 * static_cast<double>(briefing.placed.size())),
        random_(briefing.seed, "lead " + briefing.robot.name) {}

  JointState Start() override { return {Reference().position}; }

  Order Next(std::size_t /*step*/, const JointState& own, std::span<const RobotLog> logs) override {
    if (leads_) AdaptSpeed(logs.front().steps.back().state);
    const double lag = (Reference().position - own.position).head<2>().matrix().norm();
    if (lag < 0.3 + 0.5 * speed_) travelled_ += SafeSpeed() * kStepSeconds;
    const JointState reference = Reference();
    return {{reference.position, reference.velocity}, {}, {}};
  }

 private:
  // The tightest that the speed and the rate of turn allow, within the lane that worlds keep free.
  static float CornerRadius(const PilotBriefing& briefing) {
    const DriveSpec& drive = briefing.robot.drive;
    const double widest = briefing.world.is_indoors ? 1 : 6;
    return static_cast<float>(
        std::clamp(drive.speed / std::max(drive.turn_rate, 0.01), 0.2, widest));
  }

  // It brakes for bends that it could not take at its usual speed, and speeds up after them.
  double SafeSpeed() const {
    constexpr double kAcceleration = 1.5;
    constexpr double kChord = 0.5;
    const auto is_bent = [&](double at) {
      const Vector2f here = path_.AtLaps(at);
      return (path_.AtLaps(at - kChord) + path_.AtLaps(at + kChord) - 2 * here).norm() > 0.01F;
    };
    const double squared_bend_speed = kAcceleration * radius_;
    const double braking_metres = (speed_ * speed_ - squared_bend_speed) / (2 * kAcceleration);
    for (int i = 0; i * kChord < braking_metres; ++i) {
      if (is_bent(travelled_ + i * kChord) || is_bent(travelled_ - i * kChord)) {
        return std::sqrt(squared_bend_speed + 2 * kAcceleration * i * kChord);
      }
    }
    return speed_;
  }

  JointState Reference() const {
    constexpr double kReach = 0.1;
    const double speed = SafeSpeed();
    const Vector2f here = path_.AtLaps(travelled_);
    const Vector2f behind = here - path_.AtLaps(travelled_ - kReach);
    const Vector2f ahead = path_.AtLaps(travelled_ + kReach) - here;
    const double bend = WrapAngle(AngleOf(ahead) - AngleOf(behind)) / kReach;
    Joints position;
    Joints velocity;
    position << here.cast<double>(), height_, 0, 0, AngleOf(behind + ahead), 0;
    velocity << speed * (behind + ahead).normalized().cast<double>(), 0, 0, 0, speed * bend, 0;
    return {position, velocity};
  }

  // Dawdles until the follower is near, then hurries until it is far.
  void AdaptSpeed(const JointState& follower) {
    follower_travelled_ += follower.velocity.head<2>().matrix().norm() * kStepSeconds;
    const double lead = travelled_ - follower_travelled_;
    const bool hurries = wanted_speed_ > usual_speed_;
    if (hurries ? lead > kFarthestLead : lead < kNearestLead) {
      wanted_speed_ =
          usual_speed_ * (hurries ? random_.Uniform(0.55F, 0.75F) : random_.Uniform(1.3F, 2));
    }
    constexpr double kMaxChange = 0.5 * kStepSeconds;
    speed_ += std::clamp(wanted_speed_ - speed_, -kMaxChange, kMaxChange);
  }

  float radius_;
  Path path_;
  bool leads_;
  double height_;
  double usual_speed_;
  double speed_;
  double wanted_speed_ = 0.6 * usual_speed_;
  double travelled_;
  double follower_travelled_ = 0;
  Random random_;
};

}  // namespace

std::unique_ptr<Pilot> MakeLoopPilot(const PilotBriefing& briefing) {
  if (briefing.world.loop.empty()) {
    throw InputError("the modes loop and lead need a world that has a loop: a hall or a street.");
  }
  return std::make_unique<LoopPilot>(briefing);
}

}  // namespace stillmap::sim
