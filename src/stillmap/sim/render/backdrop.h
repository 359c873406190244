#pragma once

#include <span>
#include <vector>

#include "stillmap/sim/render/ray_scene.h"
#include "stillmap/sim/render/sky.h"
#include "stillmap/sim/scene/contact.h"
#include "stillmap/sim/scene/scene.h"

namespace stillmap::sim {

// One mesh, as a hit refers to it.
struct Part {
  Part(const Mesh& source, InstanceId owner, float scale = 1);

  const Mesh* mesh;
  const Material* material;
  const Vector3f* normals;  // In world axes, of any length. Null for flat facets.
  float uv_per_metre = 1;
  InstanceId instance;
  int mover = -1;  // Its index in the scene, and that of the mesh in its model.
  int mesh_index = 0;
};

enum class WindowPanes : std::uint8_t { kPassThrough, kHit };

// What stays still, ready for rays. Any number of threads may share it.
class Backdrop {
 public:
  // The world must outlive it, and must not change.
  explicit Backdrop(const World& world);

  Hit Trace(const Ray& ray, WindowPanes panes) const;
  // Where the balls of a robot at `origin` overlap the world: the deepest contact in each
  // direction.
  std::vector<Contact> Touch(const Vector3f& origin, std::span<const Ball> shape) const;

  const std::vector<Part>& parts() const { return parts_; }
  const RayDevice& device() const { return device_; }
  const RayScene& solids() const { return solids_; }
  const Panorama* panorama() const { return panorama_.get(); }

 private:
  RayDevice device_ = MakeRayDevice();
  RayScene solids_{device_, RayScene::Change::kNever};
  RayScene panes_{device_, RayScene::Change::kNever};
  std::vector<Part> parts_;
  std::unique_ptr<Panorama> panorama_;
};

}  // namespace stillmap::sim
