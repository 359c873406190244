#pragma once

#include <optional>
#include <vector>

#include "stillmap/sim/experiment.h"
#include "stillmap/sim/render/backdrop.h"
#include "stillmap/sim/render/look.h"

namespace stillmap::sim {

struct PosedMover {
  bool is_shown = false;
  Transform world_from_mover = Transform::Identity();
  std::vector<PosedMesh> meshes;
};

void PoseMovers(const Experiment& experiment, double seconds, std::vector<PosedMover>& movers);

// A point that a ray has hit.
struct SurfacePoint {
  Vector3f position;
  Vector3f facet;  // Both normals have unit length and face the ray.
  Vector3f normal;
  const Material* material;
  MapLookup lookup;

  // From where a ray can leave without hitting this surface again.
  Vector3f Lifted(float side = 1) const {
    return position + side * (5e-4F + 1e-5F * position.cwiseAbs().maxCoeff()) * facet;
  }
};

// The whole scene at an instant, or over a short time, ready for rays. Each thread has its own.
class RenderScene {
 public:
  RenderScene(const Experiment& experiment, const Backdrop& backdrop);
  RenderScene(const RenderScene&) = delete;
  RenderScene& operator=(const RenderScene&) = delete;

  // The viewer is a robot, whose sensors do not see its own body.
  void Show(double seconds, std::size_t viewer);
  // After Show, lets each ray see the movers at its own time between these two.
  void Sweep(double begin, double end);
  void EndSweep() { sweep_.reset(); }

  Hit Trace(const Ray& ray, WindowPanes panes = WindowPanes::kPassThrough) const;
  void Trace(RayPacket& packet) const;
  bool Blocks(const Ray& ray) const;
  void Block(RayPacket& packet) const;

  // `spread` is the angle between neighbouring rays, over which the maps are filtered.
  SurfacePoint SurfaceAt(const Ray& ray, const Hit& hit, float spread) const;
  std::array<Vector3f, 3> CornersOf(const Hit& hit) const;

  const Experiment& experiment() const { return experiment_; }
  const Backdrop& backdrop() const { return backdrop_; }
  const Part& part(std::uint32_t index) const { return parts_[index]; }
  const Lighting& lighting() const { return lighting_; }
  const std::vector<PosedMover>& movers() const { return movers_; }

 private:
  void Load(const std::vector<PosedMover>& movers, int step, RayScene& scene) const;
  void Restyle(double seconds);
  const RayScene& moving() const { return sweep_ ? *sweep_ : instant_; }

  const Experiment& experiment_;
  const Backdrop& backdrop_;
  std::vector<Part> parts_;  // The backdrop's, then the movers'.
  std::vector<PosedMover> movers_;
  RayScene instant_;
  std::optional<RayScene> sweep_;
  Lighting lighting_;
  std::optional<std::uint64_t> epoch_;
  std::vector<Material> restyled_;
};

inline SurfacePoint RenderScene::SurfaceAt(const Ray& ray, const Hit& hit, float spread) const {
  const Part& part = parts_[hit.part];
  const Material& material = *part.material;
  SurfacePoint surface{
      ray.At(hit.distance), hit.facet * (1 / hit.facet.norm()), {}, &material, {Vector2f::Zero()}};
  const float slant = surface.facet.dot(ray.direction);
  if (slant > 0) surface.facet = -surface.facet;
  surface.normal = surface.facet;
  if (part.normals != nullptr) {
    const Vector3f smooth = hit.Interpolate(*part.mesh, part.normals);
    const float along = smooth.dot(surface.facet);
    if (along != 0) surface.normal = smooth * std::copysign(1 / smooth.norm(), along);
  }
  if (material.colour_map || material.IsPaved() || material.normal_map || material.finish_map) {
    // A pixel covers an ellipse on a slanted surface. This is between its width and its length.
    const float root = std::sqrt(std::abs(slant) + 0.02F);
    const float footprint = spread * hit.distance * part.uv_per_metre / (root * std::sqrt(root));
    surface.lookup =
        LookUp(material, hit.Interpolate(*part.mesh, part.mesh->uvs.data()), footprint);
  }
  return surface;
}

}  // namespace stillmap::sim
