#include "stillmap/live/session.h"

#include <fmt/core.h>

#include "stillmap/core/class_uses.h"
#include "stillmap/nn/yolo_segmenter.h"

namespace stillmap {
namespace {

constexpr std::size_t kMaxWaitingSamples = 32'768;
constexpr std::size_t kMaxUntakenWarnings = 100;
// So that the difference of any two fits.
constexpr Time kMaxTime = std::chrono::seconds(4'600'000'000);
constexpr double kMaxMagnitude = 1e6;
constexpr int kFramesToJoin = 5;

template <typename Sample>
void Keep(const Sample& sample, std::deque<Sample>& samples) {
  if (samples.size() == kMaxWaitingSamples) samples.pop_front();
  samples.push_back(sample);
}

StoredMap GivenMapOf(const SessionSettings& settings, Warnings& warnings) {
  if (settings.map.empty()) return {};
  StoredMap stored = ReadMap(settings.map);
  if (!settings.localise_only) return stored;
  std::string left_out = ChooseIslandToLocaliseIn(settings.map, settings.map_id, stored.map);
  if (!left_out.empty()) warnings.push_back(std::move(left_out));
  return stored;
}

}  // namespace

Session::Session(SessionSettings settings, KnownSensors known)
    : settings_(Checked(std::move(settings))),
      known_(std::move(known)),
      files_(std::make_shared<MapFiles>(settings_.map, settings_.autosave)),
      given_(GivenMapOf(settings_, warnings_)),
      resting_map_(given_.map) {}

Time Session::imu_time_offset() const {
  if (intake_) return intake_->imu_time_offset();
  return lidar_calibration_ ? lidar_calibration_->imu_time_offset : Time();
}

void Session::AddImu(const ImuSample& sample) {
  if (!settings_.uses_imu) throw InputError("an IMU sample was given, but imu is not set.");
  if (!(sample.angular_velocity.norm() + sample.specific_force.norm() <= kMaxMagnitude)) {
    throw InputError(fmt::format("the IMU sample at {} s is not a number, or is beyond {:g}.",
                                 FormatTime(sample.time), kMaxMagnitude));
  }
  Advance(sample.time, &Track::last_imu, "IMU sample");
  Keep(sample, track_.imu);
}

void Session::AddOdometry(const StampedPose& start_from_body) {
  const auto& [time, pose] = start_from_body;
  if (intake_) throw InputError("odometry was given, but only a LiDAR uses it.");
  if (!IsRigid(pose)) {
    throw InputError(
        fmt::format("the odometry at {} s is not a rigid transform.", FormatTime(time)));
  }
  Advance(time, &Track::last_odometry, "odometry");
  Keep(start_from_body, track_.odometry);
}

FrameResult Session::AddFrame(const FrameSources& images) {
  if (lidar_calibration_) throw InputError("an image was given, but scans came first.");
  if (!intake_) SetUpCameras(images);
  track_.result = {};
  const Frame& frame = intake_->Load(images);
  Advance(frame.time, &Track::last_frame, "frame");
  if (!track_.cameras) {
    track_.cameras = std::make_unique<System>(intake_->rig(), camera_options_, resting_map_);
  }
  System& system = *track_.cameras;
  GiveImu(system);
  const FrameResult result = system.Process(frame);
  return Conclude(result, system.warnings());
}

FrameResult Session::AddScan(LidarScan scan, Time stamp) {
  if (intake_) throw InputError("a scan was given, but images came first.");
  if (std::abs(ToSeconds(scan.start) - ToSeconds(stamp)) > kMaxScanSeconds) {
    throw InputError(fmt::format("the scan at {} s starts more than {} s away, at {} s.",
                                 FormatTime(stamp), kMaxScanSeconds, FormatTime(scan.start)));
  }
  CleanScan(scan);
  if (!lidar_calibration_) SetUpLidar(scan);
  Advance(stamp, &Track::last_frame, "scan");
  if (!track_.lidar) {
    const lidar::Options options{.localise_only = settings_.localise_only,
                                 .threads = settings_.threads};
    track_.lidar = std::make_unique<lidar::System>(
        lidar_calibration_.value_or(LidarCalibration()).rig, options, resting_map_);
  }
  lidar::System& system = *track_.lidar;
  GiveImu(system);
  for (const StampedPose& pose : std::exchange(track_.odometry, {})) system.AddOdometry(pose);
  track_.scan = std::move(scan);
  const FrameResult result = system.Process(track_.scan, stamp);
  return Conclude(result, system.warnings());
}

void Session::SetUpCameras(const FrameSources& first) {
  auto intake = std::make_unique<ImageIntake>(settings_, known_, first);
  const Camera& camera = intake->rig().camera;
  SlamOptions options{.use_thread = settings_.threads > 1,
                      .localise_only = settings_.localise_only,
                      .segmenter_has_thread = settings_.threads > 1};
  if (!settings_.segmenter.empty()) {
    options.segmenter =
        std::make_shared<YoloSegmenter>(settings_.segmenter, camera.width(), camera.height());
    options.classes = ChooseUses({settings_.dynamic_classes}, settings_.segmenter.string(),
                                 options.segmenter->class_names(), warnings_);
  }
  OpenMap(camera);
  for (const std::string& warning : intake->warnings()) Warn(warning);
  camera_options_ = std::move(options);
  intake_ = std::move(intake);
}

void Session::SetUpLidar(const LidarScan& first) {
  const LidarCalibration calibration = LidarCalibrationFor(settings_, known_);
  const auto has = [&](float LidarPoint::* value) {
    return std::ranges::any_of(first.points, [&](const LidarPoint& one) { return one.*value > 0; });
  };
  const bool is_usable = first.points.size() >= lidar::System::kMinScanPoints;
  if (is_usable && IsFlat(first.points)) {
    throw InputError("the scan lies in one plane, but tracking needs a 3D LiDAR.");
  }
  OpenMap(std::nullopt);
  if (is_usable && !has(&LidarPoint::seconds)) {
    Warn("the points have no times, so deskewing is off.");
  }
  if (!track_.odometry.empty() && !calibration.rig.lidar_from_body) {
    Warn("no calibration gives lidar_from_body, so the odometry is taken to be the LiDAR's own.");
  }
  lidar_calibration_ = calibration;
}

void Session::OpenMap(const std::optional<Camera>& camera) {
  if (!settings_.map.empty()) RequireSameSensor(settings_.map, given_.camera, camera);
  // A file that is there stays until there is something to put in its place.
  if (!settings_.autosave.empty() && !exists(settings_.autosave)) {
    files_->Save(settings_.autosave, camera, resting_map_, {});
  }
}

void Session::Advance(Time time, std::optional<Time> Track::* last, std::string_view what) {
  if (time > kMaxTime || time < -kMaxTime) {
    throw InputError(
        fmt::format("the {}'s time of {} ns is beyond the limit of 4.6e18.", what, time.count()));
  }
  if (const std::optional<Time> before = track_.*last; before && time <= *before) {
    if (*before - time <= kMaxDisorder) {
      throw InputError(fmt::format("the {} at {} s does not come after the one at {} s.", what,
                                   FormatTime(time), FormatTime(*before)));
    }
    Warn(fmt::format("time went back from {} to {} s, so the track starts anew. The map is kept.",
                     FormatTime(*before), FormatTime(time)));
    Finish();
  }
  track_.*last = time;
}

template <typename Pipeline>
void Session::GiveImu(Pipeline& pipeline) {
  for (; !track_.imu.empty(); track_.imu.pop_front()) {
    track_.imu.front().time += imu_time_offset();
    pipeline.AddImu(track_.imu.front());
  }
}

FrameResult Session::Conclude(const FrameResult& result,
                              std::span<const std::string> all_warnings) {
  track_.result = result;
  if (result.world_from_sensor) track_.last_keyframe = result.tie.keyframe;
  if (IsInSavedMap(result.status, given_islands_)) {
    frames_in_given_map_ = std::min(frames_in_given_map_ + 1, kFramesToJoin);
  }
  PassOn(all_warnings);
  Autosave([&](const auto& save) { checkpointer_.Update(map(), result.status.time, save); });
  return result;
}

void Session::PassOn(std::span<const std::string> all_warnings) {
  while (track_.warnings_taken < all_warnings.size()) Warn(all_warnings[track_.warnings_taken++]);
}

void Session::Warn(std::string text) {
  if (warnings_.size() < kMaxUntakenWarnings) warnings_.push_back(std::move(text));
}

Warnings Session::TakeWarnings() {
  for (std::string& warning : files_->TakeWarnings()) Warn(std::move(warning));
  return std::exchange(warnings_, {});
}

std::optional<Camera> Session::camera() const {
  return intake_ ? std::optional(intake_->rig().camera) : given_.camera;
}

// The first few frames in the saved map have not yet shown whether the scales agree.
std::string Session::Objection() const {
  if (given_islands_ == 0) return {};
  const bool has_joined = frames_in_given_map_ >= kFramesToJoin;
  return ObjectionToExtending(
      has_joined, mismatch_.empty() && track_.cameras ? track_.cameras->Mismatch() : mismatch_);
}

// A full disk must not cost a robot its pose.
void Session::Autosave(const std::function<void(const Checkpointer::Save&)>& use) {
  if (settings_.autosave.empty()) return;
  try {
    use([files = files_, path = settings_.autosave, camera = camera(),
         objection = Objection()](const Map& map) {
      files->Hold();
      files->Save(path, camera, map, objection);
    });
  } catch (const std::runtime_error& error) {
    Warn(error.what());
  }
}

bool Session::IsMetric() const {
  const KeyframeId id = track_.last_keyframe < 0 ? -1 : map().HeirOf(track_.last_keyframe);
  if (id >= 0) return map().keyframe(id).KnowsScale();
  return !intake_ || intake_->rig().kind() != CameraKind::kMono;
}

GreyImage Session::RenderMotion() const {
  GreyImage image;
  if (track_.cameras && track_.result.status.state == TrackingState::kTracked) {
    track_.cameras->RenderMotion(intake_->frame(), image);
  }
  return image;
}

std::vector<ColouredPoint> Session::MovingPoints() const {
  constexpr Rgb kMagenta = {255, 0, 110};
  if (!track_.lidar) return {};
  const std::vector<lidar::PointClass> classes = track_.lidar->Classes();
  std::vector<ColouredPoint> points;
  for (std::size_t i = 0; i < classes.size(); ++i) {
    if (classes[i] != lidar::PointClass::kMoving) continue;
    points.push_back({track_.scan.points[i].position, kMagenta});
  }
  return points;
}

const Map& Session::map() const {
  if (track_.cameras) return track_.cameras->map();
  return track_.lidar ? track_.lidar->map() : resting_map_;
}

MapSnapshot Session::TakeSnapshot() const {
  MapSnapshot snapshot{track_.lidar ? track_.lidar->MapSoFar() : map(), std::nullopt, std::nullopt,
                       settings_.localise_only ? nullptr : files_, Objection()};
  if (given_.camera) snapshot.rig = Rig{*given_.camera};
  if (intake_) snapshot.rig = intake_->rig();
  const KeyframeId id = track_.last_keyframe < 0 ? -1 : map().HeirOf(track_.last_keyframe);
  snapshot.island = id >= 0 ? map().keyframe(id).island : LargestIslandOf(map());
  return snapshot;
}

SlamResult Session::Finish() {
  SlamResult result;
  if (track_.cameras || track_.lidar) {
    result = track_.cameras ? track_.cameras->Finish() : track_.lidar->Finish();
    PassOn(result.warnings);
    if (!settings_.localise_only) resting_map_ = map();
    if (frames_in_given_map_ > 0) frames_in_given_map_ = kFramesToJoin;
    if (mismatch_.empty()) mismatch_ = result.mismatch;
    if (const std::string objection = Objection(); !objection.empty()) Warn(objection + '.');
    Autosave([&](const auto& save) { checkpointer_.Finish(map(), save); });
  }
  files_->Release();
  track_ = {};
  ++visit_;
  return result;
}

void Session::Reset() {
  track_ = {};
  resting_map_ = given_.map;
  Autosave([&](const auto& save) { checkpointer_.Finish({}, save); });
  files_->Disown();
  frames_in_given_map_ = 0;
  mismatch_.clear();
  intake_.reset();
  lidar_calibration_.reset();
  ++visit_;
}

}  // namespace stillmap
