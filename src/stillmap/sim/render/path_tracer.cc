#include "stillmap/sim/render/path_tracer.h"

#include "stillmap/sim/render/reflectance.h"

namespace stillmap::sim {
namespace {

constexpr float kLampRadius = 0.12F;
constexpr float kSunRadius = 0.005F;  // Radians.
constexpr int kMaxPanes = 16;
// After a bounce, a sharp texture only adds noise and cache misses.
constexpr float kBouncedSpread = 0.02F;

Vector3f MappedNormal(const RenderScene& stage, const Hit& hit, const SurfacePoint& surface) {
  if (!surface.material->normal_map) return surface.normal;
  const Mesh& mesh = *stage.part(hit.part).mesh;
  const auto& [a, b, c] = mesh.triangles[hit.triangle];
  const std::array<Vector3f, 3> corners = stage.CornersOf(hit);
  Eigen::Matrix<float, 3, 2> edges;
  Eigen::Matrix2f uv_edges;
  edges << corners[1] - corners[0], corners[2] - corners[0];
  uv_edges << mesh.uvs[b] - mesh.uvs[a], mesh.uvs[c] - mesh.uvs[a];
  if (uv_edges.determinant() == 0) return surface.normal;
  const Eigen::Matrix<float, 3, 2> axes = edges * uv_edges.inverse();
  const Eigen::Array4f tilt =
      2 * surface.material->normal_map->Sample(surface.lookup.uv, surface.lookup.footprint) - 1;
  // Green points up the image, against v.
  const Vector3f normal = tilt[0] * axes.col(0).normalized() - tilt[1] * axes.col(1).normalized() +
                          std::max(tilt[2], 0.1F) * surface.normal;
  return normal.allFinite() ? normal.normalized() : surface.normal;
}

Colour FromLamp(const Lamp& lamp, const Vector3f& offset) {
  using Single = Eigen::Array<float, 1, 1>;
  const float squared = offset.squaredNorm() + 1e-9F;
  return lamp.intensity *
         LampFalloff(Single(squared), Single(offset.z() / std::sqrt(squared)), lamp.reach)[0];
}

// The sun, and one lamp drawn by how bright it would be here.
Colour DirectLight(const RenderScene& stage, const SurfacePoint& surface,
                   const Reflectance& reflectance, float phase, Random& random) {
  const Lighting& lighting = stage.lighting();
  const Vector3f origin = surface.Lifted();
  const auto gather = [&](const Ray& ray, const Colour& light) -> Colour {
    if (light.isZero() || ray.direction.dot(surface.facet) <= 0 || stage.Blocks(ray)) {
      return Colour::Zero();
    }
    return light * reflectance.Response(ray.direction.normalized());
  };
  const Vector3f wobble = random.NormalVector().normalized();
  Colour sum = gather({origin, lighting.sky.to_sun() + kSunRadius * wobble, INFINITY, phase},
                      lighting.sky.sun());

  const Lamp* chosen = nullptr;
  float chosen_weight = 0;
  float total_weight = 0;
  for (const Lamp& lamp : lighting.lamps) {
    const Vector3f offset = lamp.position - origin;
    if (offset.squaredNorm() > lamp.reach * lamp.reach ||
        offset.dot(surface.facet) < -kLampRadius) {
      continue;
    }
    const float weight = FromLamp(lamp, offset).sum();
    total_weight += weight;
    if (weight > 0 && random.Unit() * total_weight < weight) {
      chosen = &lamp;
      chosen_weight = weight;
    }
  }
  if (chosen != nullptr) {
    const Vector3f offset = chosen->position - origin;
    sum += gather({origin, offset + kLampRadius * wobble, 1, phase},
                  FromLamp(*chosen, offset) * (total_weight / chosen_weight));
  }
  return sum;
}

Colour FollowPath(const RenderScene& stage, Ray ray, float spread, int max_bounces,
                  Random& random) {
  constexpr int kBouncesBeforeRoulette = 2;
  Colour radiance = Colour::Zero();
  Colour throughput = Colour::Ones();
  for (int bounces = 0, panes = 0; panes < kMaxPanes;) {
    const Hit hit = stage.Trace(ray, WindowPanes::kHit);
    if (!hit.IsValid()) return radiance + throughput * stage.lighting().sky.Radiance(ray.direction);
    const SurfacePoint surface = stage.SurfaceAt(ray, hit, spread);
    const Material& material = *surface.material;
    if (material.opacity == Opacity::kGlass) {
      const float cosine = -ray.direction.dot(surface.facet);
      const bool reflects = random.Chance(PaneReflectance(cosine));
      ray.origin = surface.Lifted(reflects ? 1 : -1);
      if (reflects) ray.direction += 2 * cosine * surface.facet;
      ++panes;
      continue;
    }

    const Vector2f finish = FinishAt(material, surface.lookup);
    const Reflectance reflectance(AlbedoAt(material, surface.lookup), finish[0], finish[1],
                                  MappedNormal(stage, hit, surface), -ray.direction);
    radiance += throughput *
                (material.emission + DirectLight(stage, surface, reflectance, ray.phase, random));
    if (++bounces > max_bounces) break;
    throughput *= reflectance.Sample(random, ray.direction);
    // A smoothed normal can send the ray into the surface. Mirroring it back loses no light.
    ray.direction -= 2 * std::min(ray.direction.dot(surface.facet), 0.F) * surface.facet;
    ray.origin = surface.Lifted();
    spread = kBouncedSpread;
    const float survival =
        bounces > kBouncesBeforeRoulette ? std::min(throughput.maxCoeff(), 1.F) : 1;
    if (throughput.isZero() || !random.Chance(survival)) break;
    throughput /= survival;
  }
  return radiance;
}

}  // namespace

void TracePaths(const RenderScene& stage, const Exposure& shot, const RenderSpec& spec,
                std::uint64_t seed, Image<Colour>& image) {
  const Intrinsics& lens = shot.camera.intrinsics();
  // The samples do part of the filtering.
  const auto spread = static_cast<float>(0.5 / std::sqrt(lens.fx * lens.fy));
  image.Resize(shot.camera.width(), shot.camera.height());
  for (int i = 0; i < image.size(); ++i) {
    const int row = i / image.width();
    Random random(seed, {}, i);
    Colour sum = Colour::Zero();
    for (int sample = 0; sample < spec.samples; ++sample) {
      const float x = i % image.width() + random.Signed(0.5F);
      const float y = row + random.Signed(0.5F);
      const float phase = shot.PhaseOf(row, (sample + random.Unit()) / spec.samples);
      const Transform pose = shot.PoseAt(phase);
      const Vector3f direction =
          pose.linear() *
          Eigen::Vector3d((x - lens.cx) / lens.fx, (y - lens.cy) / lens.fy, 1).cast<float>();
      sum += FollowPath(stage, {pose.translation(), direction.normalized(), INFINITY, phase},
                        spread, spec.bounces, random);
    }
    image[i] = sum / spec.samples;
  }
}

}  // namespace stillmap::sim
