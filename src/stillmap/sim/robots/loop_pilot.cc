#include "stillmap/core/error.h"
#include "stillmap/sim/robots/start_pose.h"

namespace stillmap::sim {
namespace {

// A leader keeps between these distances ahead of the first robot.
constexpr double kNearestLead = 1.2;
constexpr double kFarthestLead = 2.75;

// The world's loop from the middle of its first side, with its corners rounded.
Path RoundedLoop(const std::vector<Vector2f>& corners, float radius) {
  constexpr int kArcPoints = 64;
  const std::size_t count = corners.size();
  std::vector<Vector2f> points = {(corners[0] + corners[1]) / 2};
  for (std::size_t i = 1; i <= count; ++i) {
    const Vector2f& corner = corners[i % count];
    const Vector2f in = (corner - corners[i - 1]).normalized();
    const Vector2f out = (corners[(i + 1) % count] - corner).normalized();
    for (int k = 0; k <= kArcPoints; ++k) {
      const Vector2f arc = Heading(kPiF / 2 * k / kArcPoints);
      points.emplace_back(corner + radius * ((arc.y() - 1) * in + (1 - arc.x()) * out));
    }
  }
  points.push_back(points.front());
  return Path(std::move(points));
}

class LoopPilot final : public Pilot {
 public:
  explicit LoopPilot(const PilotBriefing& briefing)
      : path_(RoundedLoop(briefing.world.loop, CornerRadius(briefing))),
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
    if (lag < 0.3 + 0.5 * speed_) travelled_ += speed_ * kStepSeconds;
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

  Vector2f PointAt(double distance) const {
    const double laps = distance / path_.length();
    return path_.At(static_cast<float>((laps - std::floor(laps)) * path_.length()));
  }

  JointState Reference() const {
    constexpr double kReach = 0.1;
    const Vector2f here = PointAt(travelled_);
    const Vector2f behind = here - PointAt(travelled_ - kReach);
    const Vector2f ahead = PointAt(travelled_ + kReach) - here;
    const double bend = WrapAngle(AngleOf(ahead) - AngleOf(behind)) / kReach;
    Joints position;
    Joints velocity;
    position << here.cast<double>(), height_, 0, 0, AngleOf(behind + ahead), 0;
    velocity << speed_ * (behind + ahead).normalized().cast<double>(), 0, 0, 0, speed_ * bend, 0;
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
