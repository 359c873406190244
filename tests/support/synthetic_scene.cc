#include "support/synthetic_scene.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "support/imu_samples.h"

namespace stillmap::test {
namespace {

// From -1 to 1.
double Hash(std::int64_t x, std::int64_t y, std::int64_t seed) {
  auto bits = static_cast<std::uint64_t>(x * 73856093 + y * 19349663 + seed * 83492791);
  for (int round = 0; round < 2; ++round) bits = (bits ^ (bits >> 31)) * 0x9E3779B97F4A7C15;
  return static_cast<double>(bits >> 40) / (1 << 23) - 1;
}

struct Hit {
  double depth = std::numeric_limits<double>::infinity();
  int box = -1;
  Eigen::Vector2d on_face = Eigen::Vector2d::Zero();
};

// The scene as it stands while one row is taken.
class Instant {
 public:
  Instant(const Scene& scene, double seconds, const Pose& camera_from_eye = {})
      : scene_(scene), pose_(scene.world_from_camera(seconds) * camera_from_eye) {
    for (const Box& box : scene.boxes) {
      origins_.emplace_back(pose_.translation - box.centre(seconds));
    }
  }

  Hit Cast(const Eigen::Vector2d& ray) const {
    const Eigen::Array3d direction = pose_.rotation * Eigen::Vector3d(ray.x(), ray.y(), 1);
    const Eigen::Array3d inverse = direction.inverse();
    Hit hit;
    for (std::size_t i = 0; i < origins_.size(); ++i) {
      const Eigen::Array3d reach = (scene_.boxes[i].size.array() / 2 * inverse).abs();
      const Eigen::Array3d middle = -origins_[i] * inverse;
      int entry_axis = 0;
      int exit_axis = 0;
      const double entry = (middle - reach).maxCoeff(&entry_axis);
      const double exit = (middle + reach).minCoeff(&exit_axis);
      const double depth = entry > 0 ? entry : exit;
      if (entry > exit || depth <= 0 || depth >= hit.depth) continue;
      const int axis = entry > 0 ? entry_axis : exit_axis;
      const Eigen::Array3d point = origins_[i] + depth * direction;
      hit = {depth, static_cast<int>(i), {point[(axis + 1) % 3] + 9 * axis, point[(axis + 2) % 3]}};
    }
    return hit;
  }

 private:
  const Scene& scene_;
  Pose pose_;
  std::vector<Eigen::Array3d> origins_;
};

// Movers get the finer pattern, so that they attract more corners than the room.
Rgb Shade(const Scene& scene, const Hit& hit, double sensor_noise) {
  const Box& box = scene.boxes[hit.box];
  const int seed = box.pattern != 0 ? box.pattern : 100 * scene.seed + hit.box;
  const Eigen::Vector2d at = hit.on_face * box.fineness * (box.moves ? 30 : 11);
  const double pattern =
      45 * Noise(at.x(), at.y(), seed) + 40 * Noise(at.x() / 3.3, at.y() / 3.3, seed);
  Rgb colour;
  for (int channel = 0; channel < 3; ++channel) {
    colour[channel] =
        std::lround(128 + 35 * Hash(channel, 0, seed) + box.contrast * pattern + 2 * sensor_noise);
  }
  return colour;
}

// Undistorting takes longer than casting, so each camera's rays are kept.
const Image<Eigen::Vector2d>& RaysOf(const Camera& camera) {
  thread_local std::map<std::vector<double>, Image<Eigen::Vector2d>> known;
  const Eigen::Vector2d size(camera.width(), camera.height());
  std::vector<double> key = {size.x(), size.y()};
  for (const double share : {0.0, 0.3, 0.9}) {
    for (const double value : camera.RayOf(share * size)) key.push_back(value);
  }
  const auto [entry, is_new] =
      known.try_emplace(key, camera.width(), camera.height(), Eigen::Vector2d::Zero());
  for (int i = 0; is_new && i < entry->second.size(); ++i) {
    entry->second[i] = camera.RayOf(Eigen::Vector2d(i % camera.width(), i / camera.width()));
  }
  return entry->second;
}

ColourImage RenderRight(const Scene& scene, const RightCamera& right, double seconds) {
  const Instant instant(scene, seconds, right.right_from_left.Inverse());
  ColourImage image(right.camera.width(), right.camera.height());
  const std::int64_t noise_seed = FromSeconds(seconds).count() % 1'000'003 + 2;
  const Image<Eigen::Vector2d>& rays = RaysOf(right.camera);
  for (int y = 0; y < image.height(); ++y) {
    for (int x = 0; x < image.width(); ++x) {
      image(x, y) = Shade(scene, instant.Cast(rays(x, y)), Hash(x, y, noise_seed));
    }
  }
  return image;
}

}  // namespace

Rig Scene::rig() const {
  Rig made = Rig::Of(sensor);
  if (camera_from_imu) made.PlaceImu(*camera_from_imu);
  return made;
}

Scene WithRig(Scene scene, CameraKind cameras, bool imu) {
  CameraUnit& unit = scene.sensor;
  if (cameras != CameraKind::kRgbd) unit.depth_units_per_metre = 0;
  if (cameras == CameraKind::kStereo) unit.right = {unit.camera, {.translation = {-0.15, 0, 0}}};
  if (imu) scene.camera_from_imu = TypicalImuExtrinsics();
  return scene;
}

double TrueDepth(const Scene& scene, double seconds, const Eigen::Vector2d& ray) {
  return Instant(scene, seconds).Cast(ray).depth;
}

double Noise(double x, double y, int seed) {
  const auto ease = [](double t) { return t * t * (3 - 2 * t); };
  const auto column = static_cast<std::int64_t>(x + 4096) - 4096;
  const auto row = static_cast<std::int64_t>(y + 4096) - 4096;
  const auto along = [&](std::int64_t line) {
    const double left = Hash(column, line, seed);
    return left + (Hash(column + 1, line, seed) - left) * ease(x - static_cast<double>(column));
  };
  const double upper = along(row);
  return upper + (along(row + 1) - upper) * ease(y - static_cast<double>(row));
}

Box StillBox(const Eigen::Vector3d& size, const Eigen::Vector3d& centre) {
  return {size, [centre](double) { return centre; }};
}

Box Walker(const Eigen::Vector3d& start, double leave_seconds, double metres_per_second) {
  const auto centre = [=](double seconds) -> Eigen::Vector3d {
    return start +
           Eigen::Vector3d::UnitX() * metres_per_second * std::max(seconds - leave_seconds, 0.0);
  };
  return {{0.55, 1.8, 0.3}, centre, true};
}

Scene MakeRoom(int seed) {
  const auto sway = [seed](double seconds) {
    const auto wave = [&](double rate) { return std::sin(rate * seconds + seed * rate); };
    Vector6d step;
    step << 0.2 * wave(1.1), 0.06 * wave(1.7), 0.12 * wave(0.8), 0.05 * wave(1.3), 0.15 * wave(0.9),
        0.04 * wave(1.5);
    return Pose::FromStep(step);
  };
  return {{Camera({262, 261, 158.3, 121.1, 0.04, -0.08, 0.001, -0.001}, 320, 240), 5000},
          {StillBox({6, 2.8, 8}, {0, -0.2, 0}), StillBox({1.2, 0.8, 0.7}, {-1.2, 0.8, 3.3}),
           StillBox({0.7, 1.6, 0.5}, {1.5, 0.4, 3.6})},
          sway,
          0,
          0,
          seed};
}

Frame Render(const Scene& scene, double seconds, GreyImage* moving) {
  const Camera& camera = scene.sensor.camera;
  Frame frame{FromSeconds(seconds),
              FromSeconds(seconds + scene.depth_delay_seconds),
              {camera.width(), camera.height()},
              {camera.width(), camera.height()}};
  if (moving != nullptr) moving->Resize(camera.width(), camera.height());
  const std::int64_t noise_seed = frame.time.count() % 1'000'003;
  const Image<Eigen::Vector2d>& rays = RaysOf(camera);
  for (int y = 0; y < camera.height(); ++y) {
    const double row_seconds =
        seconds + scene.readout_seconds * ((y + 0.5) / camera.height() - 0.5);
    const Instant colour_instant(scene, row_seconds);
    const Instant depth_instant(scene, row_seconds + scene.depth_delay_seconds);
    for (int x = 0; x < camera.width(); ++x) {
      const Eigen::Vector2d& ray = rays(x, y);
      const Hit hit = colour_instant.Cast(ray);
      const double depth =
          scene.depth_delay_seconds == 0 ? hit.depth : depth_instant.Cast(ray).depth;
      const double noisy_depth = 1 / (1 / depth + 0.002 * Hash(x, y, noise_seed + 1));
      frame.colour(x, y) = Shade(scene, hit, Hash(x, y, noise_seed));
      frame.depth(x, y) = std::lround(noisy_depth * scene.sensor.depth_units_per_metre);
      if (moving != nullptr) (*moving)(x, y) = scene.boxes[hit.box].moves ? 1 : 0;
    }
  }
  if (scene.sensor.right) frame.right = RenderRight(scene, *scene.sensor.right, seconds);
  return frame;
}

GreyImage RenderBoxIndices(const Scene& scene, double seconds) {
  const Camera& camera = scene.sensor.camera;
  const Instant instant(scene, seconds);
  const Image<Eigen::Vector2d>& rays = RaysOf(camera);
  GreyImage boxes(camera.width(), camera.height());
  for (int y = 0; y < camera.height(); ++y) {
    for (int x = 0; x < camera.width(); ++x) {
      boxes(x, y) = instant.Cast(rays(x, y)).box;
    }
  }
  return boxes;
}

Pose LookFrom(const Eigen::Vector3d& position, double yaw, double pitch) {
  return Pose{.translation = position} * Pose::FromStep(yaw * Vector6d::Unit(4)) *
         Pose::FromStep(-pitch * Vector6d::Unit(3));
}

View ViewOf(const Scene& scene, const Grid& grid, const Frame& frame) {
  View view;
  BeginView(grid, frame, view);
  SampleSurfaces(grid, frame.colour, DepthSampler(scene.sensor, frame, Vector6d::Zero()), view);
  return view;
}

}  // namespace stillmap::test
