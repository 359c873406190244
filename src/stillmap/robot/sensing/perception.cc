#include "stillmap/robot/sensing/perception.h"

namespace stillmap::robot {
namespace {

using std::chrono::milliseconds;

constexpr Time kMaxSilence = milliseconds(400);
// Dead reckoning carries the pose past a blank wall, but the robot does not drive far on it.
constexpr Time kMaxUntracked = milliseconds(2000);
constexpr Time kThumbnailInterval = milliseconds(190);
constexpr Time kSweepInterval = milliseconds(70);
constexpr int kStepsBetweenGhostHunts = 3;

DeadReckoning::Joint JointOf(const Body& body, const PerceptionOptions& options) {
  if (!body.Pans()) return DeadReckoning::Joint::kFixed;
  return options.merges_state ? DeadReckoning::Joint::kMerged : DeadReckoning::Joint::kUnmerged;
}

}  // namespace

Perception::Perception(const Description& robot, const PerceptionOptions& options)
    : robot_(robot),
      dead_reckoning_(JointOf(robot.body, options)),
      slam_(robot, {.classes = options.classes}, options.use_thread),
      occupancy_(robot, [this](const TiedPose& pose) { return slam_.Place(pose); }) {}

Situation Perception::Update(std::span<const Message> messages, std::span<const Vector3d> people) {
  now_ += kControlPeriod;
  // Images and scans need the motion on both sides of their time.
  for (const Message& message : messages) Reckon(message);
  for (const Message& message : messages) {
    heard_at_[message.sensor] = now_;
    if (!dead_reckoning_.has_started()) continue;
    if (robot_.scanner && message.sensor == robot_.scanner->sensor) {
      TakeScan(std::get<LidarScan>(message.content), *robot_.scanner);
    } else if (message.sensor == robot_.camera.sensor) {
      TakeFrame(message, people);
    }
  }
  if (!sweeps_.empty() && now_ / kControlPeriod % kStepsBetweenGhostHunts == 0) DisownGhosts();
  occupancy_.Step();
  Situation now = Describe();
  ghost_hunter_.NoteWay(now.movers);
  return now;
}

SlamResult Perception::Finish() {
  SlamResult result = slam_.Finish();
  occupancy_.Redraw();
  occupancy_.ForgetPassersBy();
  return result;
}

void Perception::Reckon(const Message& message) {
  const auto turn_rate = [&](const Extrinsics& imu) {
    return imu.carrier_from_sensor.rotation.row(2).dot(
        std::get<ImuSample>(message.content).angular_velocity);
  };
  if (message.sensor == robot_.odometry) {
    dead_reckoning_.AddOdometry(std::get<Odometry>(message.content));
  } else if (robot_.base_imu && message.sensor == robot_.base_imu->sensor) {
    dead_reckoning_.AddBaseTurnRate(message.time, turn_rate(*robot_.base_imu));
  } else if (robot_.head_imu && message.sensor == robot_.head_imu->sensor) {
    dead_reckoning_.AddHeadTurnRate(message.time, turn_rate(*robot_.head_imu));
  }
}

void Perception::TakeScan(const LidarScan& scan, const Extrinsics& scanner) {
  if (scan.points.empty()) return;
  const Time middle = scan.start + FromSeconds(scan.points.back().seconds / 2);
  if (!sweeps_.empty() && middle - sweeps_.latest().time() < kSweepInterval) return;
  std::vector<Vector3d> points;
  for (const LidarPoint& point : scan.points) {
    const Vector3d in_base = scanner.carrier_from_sensor * point.position.cast<double>();
    // Nearer returns are of the robot itself.
    if (in_base.head<2>().norm() < 0.9 * robot_.body.radius) continue;
    const BaseState state = dead_reckoning_.At(scan.start + FromSeconds(point.seconds)).state;
    points.push_back(state.FrameFromBase() * in_base);
  }
  const Pose odom_from_base = dead_reckoning_.At(middle).state.FrameFromBase();
  sweeps_.Add(
      {middle, odom_from_base * scanner.carrier_from_sensor.translation, std::move(points)});
  movers_.Update(middle, sweeps_.Intruders());
}

void Perception::TakeFrame(const Message& message, std::span<const Vector3d> people) {
  const Frame& frame = std::get<Frame>(message.content);
  if (last_frame_ && frame.time <= *last_frame_) return;
  last_frame_ = frame.time;
  const DeadReckoning::Reckoning reckoning = dead_reckoning_.At(frame.time);
  const Pose odom_from_camera =
      reckoning.state.FrameFromHead(robot_.pan_axis) * robot_.camera.carrier_from_sensor;
  people_.clear();
  for (const Vector3d& person : people) people_.emplace_back(odom_from_camera * person).z() = 0;
  const FrameResult result = slam_.Track(message, reckoning);
  const bool is_tracked = result.status.state == TrackingState::kTracked;
  has_pose_ = result.world_from_sensor.has_value();
  if (is_tracked) last_tracked_ = result.tie;
  if (!has_pose_ || result.is_stale) return;
  if (last_thumbnail_ && frame.time - *last_thumbnail_ < kThumbnailInterval) return;
  last_thumbnail_ = frame.time;

  GreyImage motion;
  if (is_tracked) {
    slam_.session().Find<CameraFrontend>()->RenderMotion(frame, motion,
                                                         occupancy_.thumbnailer().step());
  }
  DepthThumbnail thumbnail = occupancy_.thumbnailer().Take(frame.depth, motion);
  thumbnail.movers.assign(people.begin(), people.end());
  if (!robot_.scanner) TrackMoversIn(thumbnail, frame.time, odom_from_camera);
  thumbnail.base = odom_from_camera.Inverse() * reckoning.state.position;
  for (const TrackedMover& mover : movers_.At(frame.time)) {
    if (mover.has_moved) thumbnail.movers.push_back(odom_from_camera.Inverse() * mover.position);
  }
  occupancy_.Add(std::move(thumbnail), result.tie);
}

void Perception::TrackMoversIn(const DepthThumbnail& thumbnail, Time time,
                               const Pose& odom_from_camera) {
  // So that a few stray squares make no mover.
  constexpr int kEvery = 11;
  std::vector<Intruder> points;
  for (int pixel = 0; pixel < thumbnail.is_moving.size(); pixel += kEvery) {
    const Vector3d point = occupancy_.thumbnailer().PointOf(thumbnail, pixel);
    if (thumbnail.is_moving[pixel] != 0 && point.z() < kSightMetres) {
      points.push_back({odom_from_camera * point, true});
    }
  }
  movers_.Update(time, points);
}

void Perception::DisownGhosts() {
  for (const Vector3d& ghost :
       ghost_hunter_.Find(occupancy_.map(), sweeps_, slam_.map_from_odom())) {
    // It may have gone with one before it.
    if (IsObstacle(occupancy_.map().voxels().AtPoint(ghost))) occupancy_.Disown(ghost);
  }
}

std::string Perception::SilentSensor() const {
  for (const std::string& sensor :
       {robot_.camera.sensor, robot_.odometry, robot_.scanner.value_or(robot_.camera).sensor}) {
    const auto heard = heard_at_.find(sensor);
    if (heard == heard_at_.end() || now_ - heard->second >= kMaxSilence) return sensor;
  }
  return {};
}

// Someone who has not moved yet is known only to the camera.
std::vector<TrackedMover> Perception::Movers() const {
  std::vector<TrackedMover> movers = movers_.At(dead_reckoning_.latest().time);
  for (const Vector3d& person : people_) {
    const auto same = std::ranges::find_if(movers, [&](const TrackedMover& one) {
      return one.WayTo(person, 0).norm() < 1.5 * TrackedMover::kRadius;
    });
    (same == movers.end() ? movers.emplace_back(TrackedMover{person}) : *same).has_moved = true;
  }
  return movers;
}

Situation Perception::Describe() const {
  Situation now{.map = occupancy_.map(),
                .time = now_,
                .is_map_current = occupancy_.IsCurrent(),
                .is_lost = true,
                .silent_sensor = SilentSensor()};
  if (!dead_reckoning_.has_started()) return now;
  const Pose& map_from_odom = slam_.map_from_odom();
  now.state = dead_reckoning_.latest().state.In(map_from_odom);
  if (last_tracked_ && last_frame_) {
    now.is_lost = !has_pose_ || *last_frame_ - last_tracked_->time > kMaxUntracked;
    now.features = slam_.FeaturesOf(*last_tracked_);
  }
  for (const TrackedMover& mover : Movers()) {
    now.movers.push_back(
        {map_from_odom * mover.position, map_from_odom.rotation * mover.velocity, mover.has_moved});
  }
  if (sweeps_.empty()) return now;
  for (const Vector3d& in_odom : sweeps_.latest().points()) {
    const Vector3d point = map_from_odom * in_odom;
    const auto is_of = [&](const TrackedMover& mover) {
      return mover.has_moved && mover.WayTo(point, 0).norm() < 1.5 * TrackedMover::kRadius;
    };
    if (std::ranges::none_of(now.movers, is_of)) now.returns.push_back(point);
  }
  return now;
}

}  // namespace stillmap::robot
