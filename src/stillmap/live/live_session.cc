#include "stillmap/live/live_session.h"

#include <fmt/core.h>

#include "stillmap/core/class_uses.h"
#include "stillmap/io/cloud/cloud.h"
#include "stillmap/io/recording/motion_sensor_choice.h"
#include "stillmap/lidar/lidar_frontend.h"
#include "stillmap/live/scan_intake.h"
#include "stillmap/nn/yolo_segmenter.h"
#include "stillmap/visual/camera_frontend.h"

namespace stillmap {

LiveSession::LiveSession(SessionSettings settings, KnownSensors known)
    : settings_(Checked(std::move(settings))),
      known_(std::move(known)),
      files_(std::make_shared<MapFiles>(settings_.map, settings_.autosave)),
      saved_(LoadSavedMap(settings_.map, settings_.localise_only, settings_.map_id, warnings_)) {}

std::unique_ptr<Session> LiveSession::NewSession() const {
  return std::make_unique<Session>(SessionOptions{.localise_only = settings_.localise_only,
                                                  .use_thread = settings_.threads > 1,
                                                  .may_restart = true,
                                                  .readings = OverridesOf(settings_).readings},
                                   saved_);
}

void LiveSession::AddImu(const ImuSample& sample) {
  constexpr double kMaxMagnitude = 1e6;
  if (!settings_.uses_imu) throw InputError("an IMU sample was given, but imu is not set.");
  if (!(sample.angular_velocity.norm() + sample.specific_force.norm() <= kMaxMagnitude)) {
    throw InputError(fmt::format("the IMU sample at {} s is not a number, or is beyond {:g}.",
                                 FormatTime(sample.time), kMaxMagnitude));
  }
  session_->Add({kImuId, sample.time, sample});
}

void LiveSession::AddOdometry(const StampedPose& start_from_body) {
  const auto& [time, pose] = start_from_body;
  if (rig_) RequireOdometryExtrinsics(*rig_);
  if (!IsRigid(pose)) {
    throw InputError(
        fmt::format("the odometry at {} s is not a rigid transform.", FormatTime(time)));
  }
  session_->Add({kOdometryId, time, Odometry{time, pose}});
  has_odometry_ = true;
}

FrameResult LiveSession::AddFrame(const FrameSources& images) {
  if (rig_ && !intake_) throw InputError("an image was given, but scans came first.");
  if (!rig_) SetUpCameras(images);
  is_tracked_ = false;
  const FrameResult result = session_->Add(intake_->Load(images)).value_or(FrameResult());
  is_tracked_ = result.status.state == TrackingState::kTracked;
  return result;
}

FrameResult LiveSession::AddScan(LidarScan scan, Time stamp) {
  if (intake_) throw InputError("a scan was given, but images came first.");
  if (std::abs(ToSeconds(scan.start) - ToSeconds(stamp)) > kMaxScanSeconds) {
    throw InputError(fmt::format("the scan at {} s starts more than {} s away, at {} s.",
                                 FormatTime(stamp), kMaxScanSeconds, FormatTime(scan.start)));
  }
  CleanScan(scan);
  if (!rig_) SetUpLidar(scan);
  Message message{kLidarId, stamp, std::move(scan)};
  const FrameResult result = session_->Add(message).value_or(FrameResult());
  scan_ = std::move(message);
  return result;
}

void LiveSession::SetUpCameras(const FrameSources& first) {
  if (!settings_.body_box.empty()) throw InputError("body_box is for a LiDAR, but an image came.");
  auto intake = std::make_unique<ImageIntake>(settings_, known_, first);
  const Camera& camera = intake->rig().main_camera().camera;
  CameraOptions options{.segmenter_has_thread = settings_.threads > 1};
  if (!settings_.segmenter.empty()) {
    options.segmenter =
        std::make_shared<YoloSegmenter>(settings_.segmenter, camera.width(), camera.height());
    options.classes = ChooseUses({settings_.dynamic_classes}, settings_.segmenter.string(),
                                 options.segmenter->class_names(), warnings_);
  }
  SetSensors(intake->rig(), CameraFrontendWith(std::move(options)));
  std::ranges::copy(intake->warnings(), std::back_inserter(warnings_));
  intake_ = std::move(intake);
}

void LiveSession::SetUpLidar(const LidarScan& first) {
  Rig rig = LidarRigFor(settings_, known_);
  const bool is_odometry_placed = rig.Has(kOdometryId);
  if (!is_odometry_placed) rig.Place(kOdometryId, Pose());
  const bool is_usable = first.points.size() >= LidarScan::kMinPoints;
  if (is_usable && IsFlat(first.points)) {
    throw InputError("the scan lies in one plane, but tracking needs a 3D LiDAR.");
  }
  SetSensors(rig, lidar::LidarFrontendWith(LidarOptionsOf(settings_)));
  const auto has_time = [](const LidarPoint& point) { return point.seconds > 0; };
  if (is_usable && std::ranges::none_of(first.points, has_time)) {
    warnings_.emplace_back("the points have no times, so deskewing is off.");
  }
  if (has_odometry_ && !is_odometry_placed) warnings_.emplace_back(kOdometryIsOfLidar);
}

void LiveSession::SetSensors(const Rig& rig, FrontendFactory frontend) {
  session_->SetSensors(rig, {{rig.MainId(), std::move(frontend)}});
  if (const std::filesystem::path& path = settings_.autosave; !path.empty()) {
    // A file that is there stays until there is something to put in its place.
    if (!exists(path)) files_->Save(path, rig.MainLens(), session_->map(), {});
    session_->SaveWith([files = files_, path, camera = rig.MainLens()](
                           const Map& map, const std::string& objection) {
      files->Hold();
      files->Save(path, camera, map, objection);
    });
  }
  rig_ = rig;
}

GreyImage LiveSession::RenderMotion() const {
  GreyImage image;
  if (const auto* const camera = session_->Find<CameraFrontend>();
      camera != nullptr && is_tracked_) {
    camera->RenderMotion(intake_->frame(), image, 1);
  }
  return image;
}

std::vector<ColouredPoint> LiveSession::MovingPoints() const {
  constexpr Rgb kMagenta = {255, 0, 110};
  const auto* const frontend = session_->Find<lidar::LidarFrontend>();
  if (frontend == nullptr) return {};
  const std::vector<lidar::PointClass> classes = frontend->Classes();
  std::vector<ColouredPoint> points;
  for (std::size_t i = 0; i < classes.size(); ++i) {
    if (classes[i] != lidar::PointClass::kMoving) continue;
    points.push_back({std::get<LidarScan>(scan_.content).points[i].position, kMagenta});
  }
  return points;
}

MapSnapshot LiveSession::TakeSnapshot() const {
  return {session_->MapSoFar(),
          rig_.value_or(saved_.camera ? Rig::Of({*saved_.camera}) : Rig::OfLidar()),
          session_->CurrentMapId(), settings_.localise_only ? nullptr : files_,
          session_->Objection()};
}

SlamResult LiveSession::Finish() {
  SlamResult result = session_->FinishAndSave();
  files_->Release();
  is_tracked_ = false;
  return result;
}

void LiveSession::Reset() {
  visits_before_reset_ = visit() + 1;
  warnings_ = TakeWarnings();
  session_ = NewSession();
  files_->Disown();
  rig_.reset();
  intake_.reset();
  has_odometry_ = is_tracked_ = false;
}

// A full disk must not cost a robot its pose, so a save that has failed is only a warning.
Warnings LiveSession::TakeWarnings() {
  std::ranges::move(session_->TakeWarnings(), std::back_inserter(warnings_));
  std::ranges::move(files_->TakeWarnings(), std::back_inserter(warnings_));
  try {
    if (const std::exception_ptr failure = session_->TakeSaveFailure()) {
      std::rethrow_exception(failure);
    }
  } catch (const std::runtime_error& error) {
    warnings_.emplace_back(error.what());
  }
  return std::exchange(warnings_, {});
}

}  // namespace stillmap
