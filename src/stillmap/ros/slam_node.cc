#include "stillmap/ros/slam_node.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/ros/frame_images.h"

namespace stillmap::ros {
namespace {

using std::chrono::milliseconds;

// The first frame waits so long for what describes the sensors, and longer for extrinsics that are
// to be expected. Until then, nothing is said to be missing.
constexpr Time kFirstPatience = milliseconds(100);
constexpr Time kSettlingTime = milliseconds(1000);
// A frame waits so long for samples and transforms of its time, unless they have fallen silent.
constexpr Time kSamplePatience = milliseconds(30);
constexpr Time kMaxSampleLag = milliseconds(300);
constexpr Time kPathInterval = milliseconds(500);

bool HasCaughtUp(const std::optional<Time>& last, Time time) {
  return !last || *last >= time || time - *last > kMaxSampleLag;
}

// Those up to a time, and one more.
template <typename Sample>
std::vector<Sample> TakeUpTo(Time time, std::deque<Sample>& samples) {
  auto end = std::ranges::lower_bound(samples, time, {}, &Sample::time);
  if (end != samples.end()) ++end;
  std::vector<Sample> taken(samples.begin(), end);
  samples.erase(samples.begin(), end);
  return taken;
}

}  // namespace

SlamNode::SlamNode(NodeSettings settings)
    : settings_(std::move(settings)), inbox_(settings_), live_(settings_.session) {}

std::vector<Publication> SlamNode::Step(Time patience, const Wanted& wanted) {
  const ReceivedFrame frame = inbox_.TakeFrame(patience);
  if (!frame.lead) return {};

  const std::scoped_lock lock(mutex_);
  FrameResult result;
  try {
    if (!live_.is_set_up() && !SetUp(frame)) return {};
    result = settings_.Uses(TopicRole::kLidar) ? TrackScan(*frame.lead) : TrackImages(frame);
  } catch (const InputError& error) {
    inbox_.NoteLeftOut(settings_.Lead(), error.what());
    return {};
  }
  if (std::exchange(visit_, live_.visit()) != live_.visit()) {
    track_.Restart();
    last_path_.reset();
  }

  // `map` is the saved map's frame, in which a visit has no pose until it has joined that map.
  if (!live_.session().IsInSavedMap(result.status.map_id)) result = {{result.status.time}};
  std::vector<Publication> out;
  if (result.world_from_sensor) PublishPose(result, frame.lead->frame, out);
  if (std::exchange(state_, result.status.state) != result.status.state) {
    out.push_back({"state", TextMessage(NameOf(result.status.state))});
  }
  PublishExtras({frame.lead->stamp, frame.lead->frame}, wanted, out);

  const std::scoped_lock news_lock(news_mutex_);
  ++tally_.processed;
  tally_.tracked += result.status.state == TrackingState::kTracked ? 1 : 0;
  std::ranges::move(live_.TakeWarnings(), std::back_inserter(warnings_));
  return out;
}

bool SlamNode::SetUp(const ReceivedFrame& frame) {
  const auto now = std::chrono::steady_clock::now();
  const bool is_first = !first_frame_at_;
  const Time waited = now - first_frame_at_.value_or(now);
  first_frame_at_ = now - waited;
  const auto take_survey = [&](const Heard& heard) {
    return SurveySensors(settings_, heard, frame);
  };
  const auto survey_within = [&](Time patience) {
    return inbox_.When([&](const Heard& heard) { return take_survey(heard).is_complete; },
                       is_first ? patience : Time(), take_survey);
  };
  SensorSurvey survey = survey_within(kFirstPatience);
  if (survey.awaits_extrinsics) survey = survey_within(kSettlingTime);
  if (!survey.lack.empty() && waited < kSettlingTime) return false;
  if (!survey.lack.empty()) throw InputError(fmt::format("tracking waits for {}.", survey.lack));
  camera_from_frame_ = survey.camera_from_frame;
  live_.SetKnownSensors(std::move(survey.known));
  return true;
}

FrameResult SlamNode::TrackImages(const ReceivedFrame& frame) {
  const FrameImages images(frame, settings_);
  GiveSamples(frame.lead->stamp);
  return live_.AddFrame(images.sources());
}

FrameResult SlamNode::TrackScan(const Received& message) {
  Cloud cloud = NamingFaults([] { return std::string("the scan"); },
                             [&] { return message.Open().TakeScan(message.kind); });
  const Time duration = FromSeconds(cloud.Seconds());
  intensity_range_ = std::max(intensity_range_, IntensityRangeOf(cloud.MaxIntensity()));
  LidarScan scan = ScanOf(std::move(cloud), message.stamp, intensity_range_);
  GiveSamples(std::max(message.stamp, scan.start + duration));
  return live_.AddScan(std::move(scan), message.stamp);
}

void SlamNode::GiveSamples(Time until) {
  const Time imu_until = until - live_.imu_time_offset();
  const auto [imu, odometry] = inbox_.When(
      [&](const Heard& heard) {
        return HasCaughtUp(heard.last_stamps[TopicRole::kImu], imu_until) &&
               HasCaughtUp(heard.last_stamps[TopicRole::kOdometry], until);
      },
      kSamplePatience,
      [&](Heard& heard) {
        return std::pair(TakeUpTo(imu_until, heard.imu), TakeUpTo(until, heard.odometry));
      });
  for (const ImuSample& sample : imu) live_.AddImu(sample);
  for (const StampedPose& pose : odometry) live_.AddOdometry(pose);
}

RobotTrack::Extrinsics SlamNode::ExtrinsicsOf(const Pose& frame_from_base,
                                              bool is_own_frame) const {
  const bool is_lidar = settings_.Uses(TopicRole::kLidar);
  const Map& map = live_.session().map();
  // A saved map has z up only if it was made with an IMU too.
  const auto has_imu = [](const auto& entry) { return entry.second.inertia.has_value(); };
  const bool knows_up =
      settings_.Uses(TopicRole::kImu) && (is_lidar || settings_.session.map.empty() ||
                                          std::ranges::any_of(map.graph.keyframes(), has_imu));
  // An Azure Kinect's links are optical frames too, although their names say otherwise.
  constexpr double kMaxOpticalRadians = 0.5;
  const bool is_optical = is_own_frame || (settings_.frames.base.empty() && !IsBaseFrame(base_) &&
                                           frame_from_base.AngleRadians() < kMaxOpticalRadians);
  return {live_.camera_from_named() * camera_from_frame_ * frame_from_base, is_optical && !is_lidar,
          knows_up, live_.session().IsMetric()};
}

void SlamNode::PublishPose(const FrameResult& result, const std::string& frame,
                           std::vector<Publication>& out) {
  const Time time = result.status.time;
  const FrameRoles roles = inbox_.With([&](const Heard& heard) {
    return FindFrameRoles(settings_.frames, heard.transforms, frame);
  });
  const auto [frame_from_base, base_from_root] = inbox_.When(
      [&](const Heard& heard) {
        return HasCaughtUp(heard.transforms.KnownUntil(frame, roles.root), time);
      },
      kSamplePatience,
      [&](const Heard& heard) {
        return std::pair(heard.transforms.At(frame, roles.base, time).value_or(Pose()),
                         heard.transforms.At(roles.base, roles.root, time).value_or(Pose()));
      });
  // The robot's own frames may be published only after its first images.
  if (std::exchange(base_, roles.base) != roles.base) track_ = {};
  const BaseOdometry state =
      track_.Add(result, live_.session().map(), ExtrinsicsOf(frame_from_base, roles.base == frame));
  unmapped_ = time;
  const std::string& map = settings_.frames.map;
  out.push_back({"odometry", OdometryMessage(map, roles.base, state.in_map, state.pose_covariance,
                                             state.twist_covariance)});
  if (!live_.session().IsMetric() && !settings_.Uses(TopicRole::kImu)) {
    WarnOnce(has_warned_of_scale_, "a single camera measures no lengths, so poses have no unit.");
  }

  if (!settings_.publishes_tf) return;
  if (roles.is_taken) {
    return WarnOnce(has_warned_of_tf_,
                    fmt::format("another node already places {} in TF, so no TF is published.",
                                Printable(roles.odom)));
  }
  const Pose& map_from_base = state.in_map.start_from_body;
  std::vector<FrameLink> links = {{map, roles.odom, map_from_base * base_from_root}};
  if (!roles.HasOwnOdometry()) {
    links = {{map, roles.odom, map_from_base * state.odom_from_base.Inverse()},
             {roles.odom, roles.root, state.odom_from_base * base_from_root}};
  }
  inbox_.NoteOwnLinks(time, links);
  out.push_back({"tf", TransformsMessage(time, links)});
}

void SlamNode::PublishExtras(const MessageHeader& header, const Wanted& wanted,
                             std::vector<Publication>& out) {
  if (wanted.motion && settings_.Uses(TopicRole::kLidar)) {
    out.push_back({"movers", PointsMessage(header, live_.MovingPoints())});
  } else if (wanted.motion) {
    const GreyImage motion = live_.RenderMotion();
    if (!motion.empty()) out.push_back({"motion", GreyMessage(header, motion)});
  }
  if (!wanted.path || (last_path_ && header.stamp - *last_path_ < kPathInterval)) return;
  last_path_ = header.stamp;
  out.push_back({"path", PathMessage({header.stamp, settings_.frames.map},
                                     track_.Path(live_.session().map()))});
}

SceneClues SlamNode::CluesIn(const Pose& map_from_world) const {
  SceneClues clues{.frame_from_world = map_from_world};
  if (settings_.Uses(TopicRole::kLidar) && settings_.Uses(TopicRole::kImu)) {
    clues.up = Eigen::Vector3d::UnitZ();
  }
  // Any other base is only the sensor's own mount, which someone may hold in a hand.
  if (settings_.frames.base.empty() && !IsBaseFrame(base_)) return clues;
  clues.base_radius_metres = Base::kLeastRadiusMetres;
  for (const StampedPose& pose : track_.Path(live_.session().map()).poses) {
    clues.world_from_base.push_back(map_from_world.Inverse() * pose.world_from_sensor);
  }
  return clues;
}

std::vector<Publication> SlamNode::MapMessages() {
  std::unique_lock lock(mutex_);
  const std::optional<Time> time = std::exchange(unmapped_, std::nullopt);
  const std::optional<Pose> map_from_world = track_.MapFromWorld(live_.session().map());
  if (!time || !map_from_world) return {};
  const MapSnapshot snapshot = live_.TakeSnapshot();
  SceneClues clues = CluesIn(*map_from_world);
  lock.unlock();

  const MessageHeader header{*time, settings_.frames.map};
  std::optional<DenseMap> dense = snapshot.Fuse(std::move(clues));
  std::vector<ColouredPoint> points =
      dense ? std::move(dense->scene.mesh.vertices) : snapshot.Points();
  for (ColouredPoint& point : points) {
    point.position = (*map_from_world * point.position.cast<double>()).cast<float>();
  }
  std::vector<Publication> out = {{"points", PointsMessage(header, points)}};
  if (dense) {
    out.push_back({"map", GridMessage(header, dense->occupancy.Flatten(),
                                      *map_from_world * dense->floor.floor_from_world.Inverse())});
  }
  return out;
}

std::filesystem::path SlamNode::SaveMap(const std::filesystem::path& path) {
  std::unique_lock lock(mutex_);
  const MapSnapshot snapshot = live_.TakeSnapshot();
  lock.unlock();
  std::filesystem::path written = snapshot.Save(path);
  const std::scoped_lock news_lock(news_mutex_);
  std::ranges::move(snapshot.files->TakeWarnings(), std::back_inserter(warnings_));
  return written;
}

void SlamNode::Reset() {
  const std::scoped_lock lock(mutex_);
  live_.Reset();
  track_ = {};
}

void SlamNode::Finish() {
  const std::scoped_lock lock(mutex_, news_mutex_);
  live_.Finish();
  std::ranges::move(live_.TakeWarnings(), std::back_inserter(warnings_));
}

FrameCounts SlamNode::tally() {
  FrameCounts tally = [&] {
    const std::scoped_lock lock(news_mutex_);
    return tally_;
  }();
  inbox_.With([&](const Heard& heard) {
    tally.received = heard.frames_received;
    tally.dropped = heard.frames.dropped();
    tally.unpaired = heard.frames.unpaired();
  });
  return tally;
}

Warnings SlamNode::TakeWarnings() {
  const std::scoped_lock lock(news_mutex_);
  Warnings warnings = std::exchange(warnings_, {});
  std::ranges::move(inbox_.TakeWarnings(settings_), std::back_inserter(warnings));
  return warnings;
}

void SlamNode::WarnOnce(bool& has_warned, std::string text) {
  if (std::exchange(has_warned, true)) return;
  const std::scoped_lock lock(news_mutex_);
  warnings_.push_back(std::move(text));
}

}  // namespace stillmap::ros
