#include "stillmap/sim/movers/coverage.h"

namespace stillmap::sim {
namespace {

constexpr int kSampledFrames = 150;

float Cross(const Vector2f& a, const Vector2f& b) { return a.x() * b.y() - a.y() * b.x(); }

}  // namespace

CoverageMeter::CoverageMeter(const Experiment& experiment, const Backdrop& backdrop,
                             const SensorIndex& camera)
    : experiment_(experiment) {
  const CameraSpec& spec = SpecOf(experiment.scenario, camera).camera;
  const auto& [fx, fy, cx, cy] = spec.intrinsics;
  const double across = static_cast<double>(kWidth) / spec.size[0];
  const double down = static_cast<double>(kHeight) / spec.size[1];
  Eigen::Matrix3d lens;
  lens << across * fx, 0, across * (cx + 0.5) - 0.5, 0, down * fy, down * (cy + 0.5) - 0.5, 0, 0, 1;
  for (int f = 0; f < kSampledFrames; ++f) {
    const double seconds = experiment.scenario.duration * (f + 0.5) / kSampledFrames;
    const Pose camera_from_world = WorldFromSensor(experiment, camera, seconds).Inverse();
    Frame frame{
        seconds,
        ToTransform({lens * camera_from_world.rotation, lens * camera_from_world.translation}),
        Image<float>(kWidth, kHeight)};
    const Transform world_from_image = frame.image_from_world.inverse();
    for (int i = 0; i < frame.inverse_depth.size(); ++i) {
      const int row = i / kWidth;
      const Ray ray{world_from_image.translation(),
                    world_from_image.linear() * Vector3f(i % kWidth, row, 1)};
      frame.inverse_depth[i] = 1 / backdrop.Trace(ray, WindowPanes::kPassThrough).distance;
    }
    frames_.push_back(std::move(frame));
  }
}

void CoverageMeter::Fill(const Frame& frame, const std::array<Vector3f, 3>& corners,
                         Silhouettes::value_type& bits) {
  AlignedBox2f box;
  for (const Vector3f& corner : corners) {
    if (corner.z() <= 0) return;
    box.extend(corner.head<2>());
  }
  box.clamp({Vector2f::Zero(), Vector2f(kWidth - 1, kHeight - 1)});
  if (box.isEmpty()) return;
  const Vector3f first = corners[1] - corners[0];
  const Vector3f second = corners[2] - corners[0];
  const float area = Cross(first.head<2>(), second.head<2>());
  for (int y = -FloorToInt(-box.min().y()); y <= FloorToInt(box.max().y()); ++y) {
    for (int x = -FloorToInt(-box.min().x()); x <= FloorToInt(box.max().x()); ++x) {
      const Vector2f offset = Vector2f(x, y) - corners[0].head<2>();
      const float u = Cross(offset, second.head<2>()) / area;
      const float v = Cross(first.head<2>(), offset) / area;
      const float inverse_depth = corners[0].z() + u * first.z() + v * second.z();
      if (u >= 0 && v >= 0 && u + v <= 1 && inverse_depth > frame.inverse_depth(x, y)) {
        bits.set(y * kWidth + x);
      }
    }
  }
}

CoverageMeter::Silhouettes CoverageMeter::Draw(std::span<const Mover> movers) const {
  Silhouettes silhouettes(frames_.size());
  std::vector<PosedMesh> meshes;
  for (const Mover& mover : movers) {
    // A little more than the size at rest leaves room for any posture.
    Skin(*mover.model, RestPosture(*mover.model), Transform::Identity(), meshes);
    float reach = 0;
    for (const PosedMesh& mesh : meshes) {
      for (const Vector3f& position : mesh.positions) {
        reach = std::max(reach, 1.3F * position.norm());
      }
    }
    for (std::size_t f = 0; f < frames_.size(); ++f) {
      const Frame& frame = frames_[f];
      if (!IsPresent(mover, frame.seconds)) continue;
      const Transform image_from_mover =
          frame.image_from_world * WorldFromMover(experiment_, mover, frame.seconds, &movers[0]);
      if (image_from_mover(2, 3) < -reach * image_from_mover.linear().row(2).norm()) continue;
      Skin(*mover.model, PostureAt(mover, frame.seconds), image_from_mover, meshes);
      for (std::size_t m = 0; m < meshes.size(); ++m) {
        std::vector<Vector3f>& points = meshes[m].positions;
        for (Vector3f& point : points) point = Vector3f(point.x(), point.y(), 1) / point.z();
        for (const auto& [a, b, c] : mover.model->meshes[m].triangles) {
          Fill(frame, {points[a], points[b], points[c]}, silhouettes[f]);
        }
      }
    }
  }
  return silhouettes;
}

CoverageSpec CoverageMeter::Measure(std::span<const Silhouettes* const> all) const {
  double frames = 0;
  double cover = 0;
  for (std::size_t f = 0; f < frames_.size(); ++f) {
    Silhouettes::value_type joined;
    for (const Silhouettes* silhouettes : all) joined |= (*silhouettes)[f];
    frames += joined.any() ? 1 : 0;
    cover += static_cast<double>(joined.count()) / joined.size();
  }
  return {frames / frames_.size(), frames > 0 ? cover / frames : 0};
}

}  // namespace stillmap::sim
