#pragma once

#include <cstdint>

#include "stillmap/sim/render/view.h"

// The fast mode's lighting, for the pixels of one packet at a time.
namespace stillmap::sim {

// A bit for each lamp, and the last one for the sun.
using LightSet = std::uint64_t;
inline constexpr int kSunBit = World::kMaxLamps;

// What the probes tell of a square of pixels that is as wide as a packet.
struct CellLights {
  LightSet visible = 0;
  LightSet doubtful = 0;
  std::array<LightSet, 4> corners{};  // Row by row.
};

class ShadingBatch {
 public:
  using Lanes = Eigen::Array<float, RayPacket::kSize, 1>;
  using Triples = std::array<Lanes, 3>;

  explicit ShadingBatch(const RenderScene& stage) : stage_(stage) {}

  // For FindLights, which needs no materials.
  void SetPoint(int lane, const Ray& ray, const Hit& hit);
  std::array<LightSet, RayPacket::kSize> FindLights();

  void SetSurface(int lane, const Ray& ray, const Hit& hit, float spread);
  // `down` is the row of the cell in which the packet starts.
  Triples Shade(const CellLights& lights, int down);

 private:
  struct Incidence {
    Triples direction;
    Lanes distance;
    Lanes strength;  // With the cosine at the surface.
    Colour colour;
  };

  static void Put(int lane, const Vector3f& value, Triples& triples) {
    for (int c = 0; c < 3; ++c) triples[c][lane] = value[c];
  }
  Incidence Arrive(int light) const;
  void CastShadows(Incidence& incidence);
  static void GuessShadows(const CellLights& lights, int light, int down, Incidence& incidence);

  const RenderScene& stage_;
  RayPacket packet_;
  Triples position_;
  Triples normal_;  // Zero where the ray hit nothing.
  Triples to_eye_;
  Triples albedo_;
  Triples emission_;
  Lanes roughness_;
  Lanes metalness_;
  Lanes phase_;
};

}  // namespace stillmap::sim
