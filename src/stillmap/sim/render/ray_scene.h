#pragma once

#if STILLMAP_EMBREE >= 4
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include <array>
#include <memory>
#include <span>

#include "stillmap/sim/scene/model.h"

// All that differs between Embree 3 and 4 is behind this file.
namespace stillmap::sim {

// Distances count in lengths of the direction.
struct Ray {
  Vector3f origin;
  Vector3f direction;
  float reach = INFINITY;
  float phase = 0;  // When it is cast: from 0 to 1 over a stage's sweep.

  Vector3f At(float distance) const { return origin + distance * direction; }
};

struct Hit {
  static constexpr std::uint32_t kNothing = RTC_INVALID_GEOMETRY_ID;

  float distance = INFINITY;
  std::uint32_t part = kNothing;
  std::uint32_t triangle = 0;
  float u = 0;  // The weights of the triangle's second and third corners.
  float v = 0;
  Vector3f facet = Vector3f::Zero();  // Normal to the triangle; of any length, and to either side.

  bool IsValid() const { return part != kNothing; }

  template <typename Value>
  Value Interpolate(const Mesh& mesh, const Value* values) const {
    const auto& [a, b, c] = mesh.triangles[triangle];
    return (1 - u - v) * values[a] + u * values[b] + v * values[c];
  }
};

// Rays that are traced together, which is several times faster if they run side by side.
class RayPacket {
 public:
  static constexpr int kSize = 8;

  void Clear() { active_.fill(0); }

  void Set(int lane, const Ray& ray) {
    RTCRay8& rays = data_.ray;
    active_[lane] = -1;
    rays.org_x[lane] = ray.origin.x();
    rays.org_y[lane] = ray.origin.y();
    rays.org_z[lane] = ray.origin.z();
    rays.dir_x[lane] = ray.direction.x();
    rays.dir_y[lane] = ray.direction.y();
    rays.dir_z[lane] = ray.direction.z();
    rays.tfar[lane] = ray.reach;
    rays.time[lane] = ray.phase;
    rays.mask[lane] = ~0U;
    data_.hit.geomID[lane] = Hit::kNothing;
  }

  Hit HitOf(int lane) const {
    const RTCHit8& hits = data_.hit;
    if (hits.geomID[lane] == Hit::kNothing) return {};
    return {data_.ray.tfar[lane], hits.geomID[lane],
            hits.primID[lane],    hits.u[lane],
            hits.v[lane],         {hits.Ng_x[lane], hits.Ng_y[lane], hits.Ng_z[lane]}};
  }
  bool IsBlocked(int lane) const { return data_.ray.tfar[lane] < 0; }

 private:
  friend class RayScene;

  alignas(32) std::array<int, kSize> active_{};
  RTCRayHit8 data_{};
};

// It builds on one thread, so that ties between triangles fall the same way on every run.
using RayDevice = std::shared_ptr<RTCDeviceTy>;
RayDevice MakeRayDevice();

class RayScene {
 public:
  enum class Change : std::uint8_t { kNever, kRefit, kRebuild };

  RayScene(const RayDevice& device, Change change);

  // The mesh must outlive the scene. With more than one step, vertices move linearly between them.
  void Add(std::uint32_t part, const Mesh& mesh, int steps = 1);
  void SetVertices(std::uint32_t part, std::span<const Vector3f> positions, int step = 0);
  void Commit();

  // Each replaces a hit by a nearer one.
  void Trace(const Ray& ray, Hit& hit) const;
  void Trace(RayPacket& packet) const;
  bool Blocks(const Ray& ray) const;
  void Block(RayPacket& packet) const;

  RTCScene handle() const { return scene_.get(); }

 private:
  RayDevice device_;
  Change change_;
  std::unique_ptr<RTCSceneTy, decltype(&rtcReleaseScene)> scene_;
};

}  // namespace stillmap::sim
