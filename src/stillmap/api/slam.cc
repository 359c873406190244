#include <fmt/core.h>

#include <iostream>

#include "stillmap/api/stillmap.h"
#include "stillmap/core/guarded.h"
#include "stillmap/live/live_session.h"

namespace stillmap {
namespace {

Isometry IsometryOf(const Pose& pose) {
  Isometry isometry = Isometry::Identity();
  isometry.linear() = pose.rotation;
  isometry.translation() = pose.translation;
  return isometry;
}

Estimate EstimateOf(const FrameResult& result, const LiveSession& live) {
  Estimate estimate{result.status.time,
                    static_cast<State>(result.status.state),
                    IsometryOf(result.world_from_sensor.value_or(Pose())),
                    result.covariance,
                    result.status.map_id,
                    live.session().IsMetric()};
  if (!result.world_from_sensor) {
    estimate.world_from_sensor.matrix().setConstant(NAN);
    estimate.covariance.setConstant(NAN);
  }
  return estimate;
}

GivenImage Given(std::string_view name, const ImageView& view) {
  if (view.data == nullptr || view.width <= 0 || view.height <= 0) {
    throw InputError(fmt::format("{} is empty.", name));
  }
  return {name, NamingFaults([&] { return std::string(name); },
                             [&] {
                               return RawImageAt(view.data, view.width, view.height, view.encoding,
                                                 view.row_bytes);
                             })};
}

}  // namespace

class Slam::Inside {
 public:
  explicit Inside(const Settings& settings)
      : session_(SessionSettings{
            settings.calib, settings.intrinsics, settings.depth_scale, settings.imu, settings.map,
            settings.localize_only, settings.autosave, settings.segmenter, settings.dynamic_classes,
            settings.threads, settings.map_id, settings.body_box, settings.assume}),
        warn_(settings.warn) {}

  // Warns once the lock is gone, so that the user's function may call back.
  void Use(const std::function<void(LiveSession&)>& use) {
    const Warnings warnings = session_.With([&](LiveSession& live) {
      use(live);
      return live.TakeWarnings();
    });
    for (const std::string& warning : warnings) {
      if (warn_) {
        warn_(warning);
      } else {
        std::cerr << "stillmap: warning: " << warning << '\n';
      }
    }
  }

  Estimate AddFrame(const FrameSources& images) {
    Estimate estimate;
    Use([&](LiveSession& live) { estimate = EstimateOf(live.AddFrame(images), live); });
    return estimate;
  }

  MapSnapshot TakeSnapshot() { return session_.With(std::mem_fn(&LiveSession::TakeSnapshot)); }

 private:
  Guarded<LiveSession> session_;
  std::function<void(const std::string&)> warn_;
};

Slam::Slam(const Settings& settings) : inside_(std::make_unique<Inside>(settings)) {}
Slam::Slam(Slam&& other) noexcept = default;
Slam& Slam::operator=(Slam&& other) noexcept = default;
Slam::~Slam() = default;

Estimate Slam::AddRgbd(Time time, const ImageView& image, const ImageView& depth,
                       std::optional<Time> depth_time) {
  const std::array given = {Given("the image", image), Given("the depth", depth)};
  return inside_->AddFrame({time, depth_time.value_or(time), &given[0], &given[1]});
}

Estimate Slam::AddStereo(Time time, const ImageView& left, const ImageView& right) {
  const std::array given = {Given("the left image", left), Given("the right image", right)};
  return inside_->AddFrame({time, time, &given[0], {}, &given[1]});
}

Estimate Slam::AddMono(Time time, const ImageView& image) {
  const GivenImage given = Given("the image", image);
  return inside_->AddFrame({time, time, &given});
}

Estimate Slam::AddScan(Time time, const std::vector<ScanPoint>& points) {
  LidarScan scan{time, {}};
  scan.points.reserve(points.size());
  for (const auto& [x, y, z, intensity, seconds] : points) {
    scan.points.push_back({{x, y, z}, intensity, seconds});
  }
  Estimate estimate;
  inside_->Use(
      [&](LiveSession& live) { estimate = EstimateOf(live.AddScan(std::move(scan), time), live); });
  return estimate;
}

void Slam::AddImu(Time time, const Eigen::Vector3d& angular_velocity,
                  const Eigen::Vector3d& specific_force) {
  inside_->Use([&](LiveSession& live) { live.AddImu({time, angular_velocity, specific_force}); });
}

void Slam::AddOdometry(Time time, const Isometry& start_from_body) {
  inside_->Use([&](LiveSession& live) {
    live.AddOdometry({time, {start_from_body.linear(), start_from_body.translation()}});
  });
}

std::vector<Eigen::Vector3f> Slam::MapPoints() const {
  const std::vector<ColouredPoint> points = inside_->TakeSnapshot().Points();
  std::vector<Eigen::Vector3f> positions(points.size());
  std::ranges::transform(points, positions.begin(), &ColouredPoint::position);
  return positions;
}

std::filesystem::path Slam::SaveMap(const std::filesystem::path& path) const {
  std::filesystem::path written = inside_->TakeSnapshot().Save(path);
  inside_->Use([](LiveSession& /*for_its_warnings*/) {});
  return written;
}

std::map<Time, Isometry> Slam::Finish() {
  std::map<Time, Isometry> poses;
  inside_->Use([&](LiveSession& live) {
    for (const auto& [time, pose] : live.Finish().trajectory.poses) {
      poses.emplace_hint(poses.end(), time, IsometryOf(pose));
    }
  });
  return poses;
}

void Slam::Reset() { inside_->Use(&LiveSession::Reset); }

}  // namespace stillmap
