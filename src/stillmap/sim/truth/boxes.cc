#include "stillmap/sim/truth/boxes.h"

namespace stillmap::sim {
namespace {

template <typename Meshes>
OrientedBox BoxRound(const Meshes& meshes, const Transform& world_from_thing) {
  const Eigen::Matrix3f axes = world_from_thing.linear().colwise().normalized();
  AlignedBox3f bounds;
  for (const auto& mesh : meshes) {
    for (const Vector3f& position : mesh.positions) bounds.extend(axes.transpose() * position);
  }
  return {axes * bounds.center(), Quaternionf(axes), bounds.sizes()};
}

// Collects the extent of the triangles' parts that lie in the field of view.
class LooseBox {
 public:
  LooseBox(const Camera& camera, const Transform& world_from_camera) {
    const Intrinsics& c = camera.intrinsics();
    Eigen::Matrix3d lens;
    lens << c.fx, 0, c.cx + 0.5, 0, c.fy, c.cy + 0.5, 0, 0, 1;
    image_from_world_.matrix() =
        lens.cast<float>() * world_from_camera.inverse(Eigen::Isometry).matrix();
    sides_ << 1, 0, 0, 0, 1, 0, -1, 0, camera.width(), 0, -1, camera.height();
  }

  void Add(std::span<const Vector3f> positions, std::span<const Triangle> triangles) {
    points_.clear();
    outside_.clear();
    for (const Vector3f& position : positions) {
      const Eigen::Array4f inwards = sides_ * points_.emplace_back(image_from_world_ * position);
      outside_.push_back((inwards < 0).select(Eigen::Array4i(1, 2, 4, 8), 0).sum());
    }
    for (const auto& [a, b, c] : triangles) {
      if ((outside_[a] & outside_[b] & outside_[c]) != 0) continue;
      polygon_ = {points_[a], points_[b], points_[c]};
      for (int side = 0; side < 4 && (outside_[a] | outside_[b] | outside_[c]) != 0; ++side) {
        Clip(sides_.row(side));
      }
      for (const Vector3f& point : polygon_) {
        if (point.z() > 0) box_.extend(point.hnormalized());
      }
    }
  }

  const AlignedBox2f& box() const { return box_; }

 private:
  void Clip(const Vector3f& inwards) {
    const std::vector<Vector3f> whole = std::exchange(polygon_, {});
    for (std::size_t i = 0; i < whole.size(); ++i) {
      const Vector3f& next = whole[(i + 1) % whole.size()];
      const float from = inwards.dot(whole[i]);
      const float to = inwards.dot(next);
      if (from >= 0) polygon_.push_back(whole[i]);
      if ((from >= 0) != (to >= 0)) {
        polygon_.emplace_back(whole[i] + from / (from - to) * (next - whole[i]));
      }
    }
  }

  Transform image_from_world_;
  Eigen::Matrix<float, 4, 3> sides_;
  std::vector<Vector3f> points_;
  std::vector<int> outside_;  // A bit for each side.
  std::vector<Vector3f> polygon_;
  AlignedBox2f box_;
};

}  // namespace

OrientedBox BoxOf(const Object& object) {
  return BoxRound(object.meshes, object.world_from_object);
}

OrientedBox BoxOf(const PosedMover& mover) {
  return BoxRound(mover.meshes, mover.world_from_mover);
}

std::vector<TrueBox> FindSightings(const RenderScene& stage, const Image<InstanceId>& instances,
                                   const Camera& camera, const Transform& world_from_camera) {
  const Scene& scene = stage.experiment().scene;
  // Ids are odd, and the clothes have the even one after.
  std::vector<TrueBox> by_id(scene.next_id / 2 + 1);
  for (int y = 0; y < instances.height(); ++y) {
    for (int x = 0; x < instances.width();) {
      const int first = x;
      while (x < instances.width() && instances(x, y) == instances(first, y)) ++x;
      TrueBox& sighting = by_id[(instances(first, y) + 1) / 2];
      sighting.pixels += x - first;
      sighting.tight.extend(Vector2f(first, y)).extend(Vector2f(x, y + 1));
    }
  }

  std::vector<TrueBox> sightings;
  const auto add = [&](const Identity& identity, const std::vector<Mesh>& meshes,
                       const auto& posed) {
    TrueBox sighting = by_id[(identity.id + 1) / 2];
    if (sighting.pixels == 0 || IsStructure(identity.class_name)) return;
    LooseBox loose(camera, world_from_camera);
    for (std::size_t i = 0; i < meshes.size(); ++i) {
      loose.Add(posed.meshes[i].positions, meshes[i].triangles);
    }
    const AlignedBox2f image(Vector2f::Zero(), Vector2f(camera.width(), camera.height()));
    sighting.id = identity.id;
    sighting.loose = loose.box().merged(sighting.tight).intersection(image);
    sighting.box = BoxOf(posed);
    sightings.push_back(sighting);
  };
  for (const Object& object : scene.world.objects) add(object.identity, object.meshes, object);
  for (std::size_t m = 0; m < scene.movers.size(); ++m) {
    add(scene.movers[m].identity, scene.movers[m].model->meshes, stage.movers()[m]);
  }
  std::ranges::sort(sightings, {}, &TrueBox::id);
  return sightings;
}

}  // namespace stillmap::sim
