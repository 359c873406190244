#include "stillmap/sim/render/shading.h"

#include <bit>

namespace stillmap::sim {
namespace {

using Lanes = ShadingBatch::Lanes;
using Triples = ShadingBatch::Triples;

// Smoother surfaces would show a point light as a highlight smaller than a pixel.
constexpr float kMinLitRoughness = 0.25F;

// Shares of the ambient light. A light that gives less than the first is left out. For less than
// the second, shadows are interpolated between the probes and so are a little soft.
constexpr float kNegligibleShare = 0.004F;
constexpr float kFaintShare = 0.4F;

Lanes Dot(const Triples& a, const Triples& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

}  // namespace

void ShadingBatch::SetPoint(int lane, const Ray& ray, const Hit& hit) {
  phase_[lane] = ray.phase;
  SurfacePoint surface{ray.origin, Vector3f::Zero(), {}, nullptr, {}};
  if (hit.IsValid()) {
    surface.position = ray.At(hit.distance);
    surface.facet = hit.facet * std::copysign(1 / hit.facet.norm(), -hit.facet.dot(ray.direction));
  }
  Put(lane, surface.Lifted(), position_);
  Put(lane, surface.facet, normal_);
}

[[gnu::flatten]] void ShadingBatch::SetSurface(int lane, const Ray& ray, const Hit& hit,
                                               float spread) {
  Put(lane, -ray.direction, to_eye_);
  if (!hit.IsValid()) {
    SetPoint(lane, ray, hit);
    Put(lane, Vector3f::Zero(), albedo_);
    Put(lane, stage_.lighting().sky.Radiance(ray.direction.normalized()), emission_);
    roughness_[lane] = 1;
    metalness_[lane] = 0;
    return;
  }
  const SurfacePoint surface = stage_.SurfaceAt(ray, hit, spread);
  const Material& material = *surface.material;
  phase_[lane] = ray.phase;
  Put(lane, surface.Lifted(), position_);
  Put(lane, surface.normal, normal_);
  Put(lane, AlbedoAt(material, surface.lookup), albedo_);
  Put(lane, material.emission, emission_);
  const Vector2f finish = FinishAt(material, surface.lookup);
  roughness_[lane] = finish[0];
  metalness_[lane] = finish[1];
}

[[gnu::flatten]] ShadingBatch::Incidence ShadingBatch::Arrive(int light) const {
  const Lighting& lighting = stage_.lighting();
  Incidence incidence;
  if (light == kSunBit) {
    for (int c = 0; c < 3; ++c) incidence.direction[c] = lighting.sky.to_sun()[c];
    incidence.distance = INFINITY;
    incidence.strength = Dot(normal_, incidence.direction).max(0);
    incidence.colour = lighting.sky.sun();
    return incidence;
  }
  const Lamp& lamp = lighting.lamps[light];
  for (int c = 0; c < 3; ++c) incidence.direction[c] = lamp.position[c] - position_[c];
  const Lanes distance_squared = Dot(incidence.direction, incidence.direction) + 1e-9F;
  incidence.distance = distance_squared.sqrt();
  const Lanes inverse = incidence.distance.inverse();
  for (Lanes& component : incidence.direction) component *= inverse;
  incidence.strength = Dot(normal_, incidence.direction).max(0) *
                       LampFalloff(distance_squared, incidence.direction[2], lamp.reach);
  incidence.colour = lamp.intensity;
  return incidence;
}

void ShadingBatch::CastShadows(Incidence& incidence) {
  const auto get = [](const Triples& t, int lane) {
    return Vector3f(t[0][lane], t[1][lane], t[2][lane]);
  };
  packet_.Clear();
  for (int lane = 0; lane < RayPacket::kSize; ++lane) {
    if (incidence.strength[lane] <= 0) continue;
    packet_.Set(lane, {get(position_, lane), get(incidence.direction, lane),
                       incidence.distance[lane], phase_[lane]});
  }
  stage_.Block(packet_);
  for (int lane = 0; lane < RayPacket::kSize; ++lane) {
    if (packet_.IsBlocked(lane)) incidence.strength[lane] = 0;
  }
}

std::array<LightSet, RayPacket::kSize> ShadingBatch::FindLights() {
  std::array<LightSet, RayPacket::kSize> sets{};
  const int lamps = static_cast<int>(stage_.lighting().lamps.size());
  const float negligible = kNegligibleShare * stage_.lighting().ambient.sum();
  const bool has_sun = !stage_.lighting().sky.sun().isZero();
  for (int i = 0; i < lamps + (has_sun ? 1 : 0); ++i) {
    const int light = i < lamps ? i : kSunBit;
    Incidence incidence = Arrive(light);
    if (incidence.strength.maxCoeff() * incidence.colour.sum() <= negligible) continue;
    CastShadows(incidence);
    for (int lane = 0; lane < RayPacket::kSize; ++lane) {
      sets[lane] |= static_cast<LightSet>(incidence.strength[lane] > 0) << light;
    }
  }
  return sets;
}

void ShadingBatch::GuessShadows(const CellLights& lights, int light, int down,
                                Incidence& incidence) {
  const auto corner = [&](int index) {
    return static_cast<float>(lights.corners[index] >> light & 1);
  };
  for (int lane = 0; lane < RayPacket::kSize; ++lane) {
    const int row = down + lane / kPacketWidth;
    const float across = static_cast<float>(lane % kPacketWidth) / kPacketWidth;
    const float upper = corner(0) + across * (corner(1) - corner(0));
    const float lower = corner(2) + across * (corner(3) - corner(2));
    incidence.strength[lane] *= upper + (lower - upper) * row / kPacketWidth;
  }
}

[[gnu::flatten]] Triples ShadingBatch::Shade(const CellLights& lights, int down) {
  const float faint = kFaintShare * stage_.lighting().ambient.sum();
  const Lanes inverse_length = Dot(to_eye_, to_eye_).sqrt().inverse();
  for (Lanes& component : to_eye_) component *= inverse_length;
  const Lanes alpha_squared = roughness_.max(kMinLitRoughness).square().square();
  const Lanes facing = Dot(normal_, to_eye_);

  // The tilt lets faces that no light reaches still differ from each other.
  const Lanes openness = 0.9F + 0.1F * normal_[2] + 0.09F * normal_[0] + 0.04F * normal_[1];
  Triples diffuse;
  Triples gloss;
  for (int c = 0; c < 3; ++c) {
    diffuse[c] = stage_.lighting().ambient[c] * openness;
    gloss[c] = diffuse[c] * metalness_;
  }
  for (LightSet left = lights.visible | lights.doubtful; left != 0; left &= left - 1) {
    const int light = std::countr_zero(left);
    Incidence incidence = Arrive(light);
    if ((lights.doubtful >> light & 1) != 0) {
      if (incidence.strength.maxCoeff() * incidence.colour.sum() > faint) {
        CastShadows(incidence);
      } else {
        GuessShadows(lights, light, down, incidence);
      }
    }
    // GGX, with Kelemen's shadowing term. `sum_squared` is that of the two unit vectors' sum.
    const Lanes sum_squared = (2 + 2 * Dot(to_eye_, incidence.direction)).max(0.1F);
    const Lanes half_cosine_squared =
        ((facing + Dot(normal_, incidence.direction)).square() / sum_squared).min(1);
    const Lanes highlight =
        incidence.strength * alpha_squared /
        ((half_cosine_squared * (alpha_squared - 1) + 1).square() * sum_squared);
    for (int c = 0; c < 3; ++c) {
      diffuse[c] += incidence.colour[c] * incidence.strength;
      gloss[c] += incidence.colour[c] * highlight;
    }
  }
  Triples radiance;
  const Lanes matt = 1 - metalness_;
  for (int c = 0; c < 3; ++c) {
    radiance[c] = emission_[c] + matt * albedo_[c] * diffuse[c] +
                  (matt * kDielectricReflectance + metalness_ * albedo_[c]) * gloss[c];
  }
  return radiance;
}

}  // namespace stillmap::sim
