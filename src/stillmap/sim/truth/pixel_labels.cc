#include "stillmap/sim/truth/pixel_labels.h"

#include "stillmap/sim/scene/classes.h"
#include "stillmap/sim/sensors/camera.h"

namespace stillmap::sim {
namespace {

Vector3f PointOn(const Part& part, const Hit& hit, const std::vector<PosedMover>& movers) {
  const std::vector<Vector3f>& positions =
      part.mover < 0 ? part.mesh->positions : movers[part.mover].meshes[part.mesh_index].positions;
  return hit.Interpolate(*part.mesh, positions.data());
}

RenderView SharpView(const Camera& camera, const Transform& world_from_camera) {
  return RenderView({camera, {world_from_camera}});
}

}  // namespace

ClassTable::ClassTable(const Scene& scene)
    : names_(kBuiltInClasses.begin(), kBuiltInClasses.end()), classes_(scene.next_id) {
  names_.resize(kFirstCustomClass);
  const auto id_of = [this](const std::string& name) {
    const auto id = std::ranges::find(names_, name) - names_.begin();
    if (id == std::ssize(names_)) names_.push_back(name);
    return static_cast<std::uint16_t>(id);
  };
  const auto add = [&](const Identity& identity) {
    classes_[identity.id] = id_of(identity.class_name);
    classes_[identity.id + 1] = id_of("clothes");
  };
  for (const Object& object : scene.world.objects) add(object.identity);
  for (const Mover& mover : scene.movers) add(mover.identity);
}

void MakeMasks(const RenderScene& stage, const Image<Hit>& hits, const ClassTable& classes,
               const std::vector<PosedMover>& later, double interval, Masks& masks) {
  masks.instances.Assign(hits.width(), hits.height(), 0);
  masks.classes.Assign(hits.width(), hits.height(), 0);
  masks.moving.Assign(hits.width(), hits.height(), Masks::kStill);
  const auto least_step = static_cast<float>(Masks::kMinSpeed * interval);
  int covered = 0;
  for (int i = 0; i < hits.size(); ++i) {
    if (!hits[i].IsValid()) continue;
    const Part& part = stage.part(hits[i].part);
    masks.instances[i] = part.instance;
    masks.classes[i] = classes[part.instance];
    if (part.mover < 0) continue;
    ++covered;
    const Vector3f step = PointOn(part, hits[i], later) - PointOn(part, hits[i], stage.movers());
    masks.moving[i] = step.norm() < least_step ? Masks::kResting : Masks::kMoving;
  }
  masks.cover = static_cast<double>(covered) / hits.size();
}

void MakeNormals(const RenderScene& stage, const Image<Hit>& hits, const Camera& camera,
                 const Transform& world_from_camera, NormalImage& normals) {
  const RenderView view = SharpView(camera, world_from_camera);
  normals.Assign(hits.width(), hits.height(), {});
  for (int i = 0; i < hits.size(); ++i) {
    if (!hits[i].IsValid()) continue;
    const SurfacePoint surface =
        stage.SurfaceAt(view.RayAt(i % hits.width(), i / hits.width()), hits[i], 0);
    const Eigen::Array3f normal = world_from_camera.linear().transpose() * surface.normal;
    Eigen::Map<Eigen::Array<std::uint16_t, 3, 1>>(normals[i].data()) =
        ((normal.min(1).max(-1) + 1) * (UINT16_MAX / 2.F)).round().cast<std::uint16_t>();
  }
}

void MakeFlow(RenderScene& stage, const Image<Hit>& hits, const SensorIndex& index, Time time,
              Time next, Flow& flow) {
  // A point is not hidden by its own triangle.
  constexpr float kShortOfPoint = 0.999F;
  const Experiment& experiment = stage.experiment();
  const Camera camera = CalibrationOf(SpecOf(experiment.scenario, index)).camera;
  const RenderView view =
      SharpView(camera, ToTransform(WorldFromSensor(experiment, index, ToSeconds(time))));
  const Pose world_from_next = WorldFromSensor(experiment, index, ToSeconds(next));
  const Eigen::Matrix3d next_from_world = world_from_next.rotation.transpose();
  const Vector3f eye = world_from_next.translation.cast<float>();
  stage.Show(ToSeconds(next), index.robot);

  flow.offsets.Assign(hits.width(), hits.height(), Vector2f::Constant(Flow::kUnknown));
  flow.occluded.Assign(hits.width(), hits.height(), 255);
  for (int i = 0; i < hits.size(); ++i) {
    const int x = i % hits.width();
    const int y = i / hits.width();
    const Hit& hit = hits[i];
    // The sky is infinitely far away.
    Ray sight{eye, view.RayAt(x, y).direction};
    if (hit.IsValid()) {
      const Part& part = stage.part(hit.part);
      if (part.mover >= 0 && !stage.movers()[part.mover].is_shown) continue;
      const Vector3f point =
          part.mover < 0 ? view.RayAt(x, y).At(hit.distance) : PointOn(part, hit, stage.movers());
      sight = {eye, point - eye, kShortOfPoint};
    }
    const Eigen::Vector3d ahead = next_from_world * sight.direction.cast<double>();
    if (ahead.z() <= 0) continue;
    const Eigen::Vector2d pixel = camera.PixelOf(ahead.hnormalized());
    flow.offsets[i] = (pixel - Eigen::Vector2d(x, y)).cast<float>();
    if (camera.Contains(pixel, -0.5) && !stage.Blocks(sight)) flow.occluded[i] = 0;
  }
}

}  // namespace stillmap::sim
