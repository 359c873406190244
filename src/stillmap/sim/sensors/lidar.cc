#include "stillmap/sim/sensors/lidar.h"

#include "stillmap/sim/scene/random.h"

namespace stillmap::sim {
namespace {

constexpr float kBeamSpread = 0.003F;
// Glass sends a beam straight back only when it is hit nearly head on: within 2 degrees.
constexpr float kHeadOnCosine = 0.9994F;
// The light that is left after two reflections in a pane, and after two passes through it.
constexpr float kMirroredShare = 0.1F;
constexpr float kPassedShare = 0.8F;
constexpr int kMaxPanesOfBeam = 4;

struct Echo {
  float range = 0;
  float strength = 0;  // 1 for a white surface hit head on.
  PointTruth truth;
};

// The strongest echo wins. A mirrored one is weak, so it wins where little lies behind the pane,
// and otherwise by chance, more often at a slant.
Echo Listen(const RenderScene& stage, const Ray& ray, int panes_left, Random& random) {
  const Hit hit = stage.Trace(ray, panes_left > 0 ? WindowPanes::kHit : WindowPanes::kPassThrough);
  if (!hit.IsValid()) return {};
  const SurfacePoint surface = stage.SurfaceAt(ray, hit, kBeamSpread);
  const Material& material = *surface.material;
  const float cosine = -ray.direction.dot(surface.facet);
  const PointTruth truth{stage.part(hit.part).instance};
  if (material.opacity != Opacity::kGlass) {
    // Even black paint returns some of the infrared.
    const float albedo = 0.15F + 0.85F * Luminance(AlbedoAt(material, surface.lookup));
    return {hit.distance, albedo * cosine, truth};
  }
  if (cosine > kHeadOnCosine) return {hit.distance, 1, truth};

  const auto follow = [&](float side, const Vector3f& direction, float share) {
    Echo echo =
        Listen(stage, {surface.Lifted(side), direction, ray.reach - hit.distance, ray.phase},
               panes_left - 1, random);
    echo.range += hit.distance;
    echo.strength *= share;
    return echo;
  };
  const Echo passed = follow(-1, ray.direction, kPassedShare);
  Echo mirrored = follow(1, ray.direction + 2 * cosine * surface.facet, kMirroredShare);
  mirrored.truth.is_ghost = true;
  const bool is_lucky = mirrored.strength > 0 && random.Chance(0.6F - 0.4F * cosine);
  return is_lucky || mirrored.strength > passed.strength ? mirrored : passed;
}

}  // namespace

LabelledScan Scan(RenderScene& stage, const SensorIndex& index, Time start) {
  const Experiment& experiment = stage.experiment();
  const SensorSpec& sensor = SpecOf(experiment.scenario, index);
  const LidarSpec& lidar = sensor.lidar;
  const double arc = lidar.azimuth[1] - lidar.azimuth[0];
  const double seconds = arc / (2 * kPi) / sensor.rate;
  // A full turn does not repeat its first beam.
  const int gaps = arc > 2 * kPi - 1e-6 ? lidar.beams : lidar.beams - 1;
  stage.Show(ToSeconds(start) + seconds / 2, index.robot);
  stage.Sweep(ToSeconds(start), ToSeconds(start) + seconds);

  Random random(NoiseSeedOf(experiment.scenario, index), "scan", start.count());
  LabelledScan result{{start, {}}, {}};
  for (int beam = 0; beam < lidar.beams; ++beam) {
    const double phase = static_cast<double>(beam) / gaps;
    const Transform pose =
        ToTransform(WorldFromSensor(experiment, index, ToSeconds(start) + phase * seconds));
    const Vector2f heading = Heading(static_cast<float>(lidar.azimuth[0] + phase * arc));
    for (int ring = 0; ring < lidar.rings; ++ring) {
      const double up = lidar.rings > 1 ? ring / (lidar.rings - 1.) : 0.5;
      const Vector2f tilt =
          Heading(static_cast<float>(std::lerp(lidar.elevation[0], lidar.elevation[1], up)));
      const Vector3f direction = AtHeight(tilt.x() * heading, tilt.y());
      const Ray ray{pose.translation(), pose.linear() * direction,
                    static_cast<float>(sensor.range[1]), static_cast<float>(phase)};
      const Echo echo = Listen(stage, ray, kMaxPanesOfBeam, random);
      double range = echo.range + sensor.noise * random.Normal();
      if (lidar.range_step > 0) range = std::round(range / lidar.range_step) * lidar.range_step;
      if (echo.strength <= 0 || range < sensor.range[0] || range > sensor.range[1]) continue;
      result.scan.points.push_back(
          {static_cast<float>(range) * direction, std::round(255 * echo.strength),
           static_cast<float>(phase * seconds), static_cast<std::uint16_t>(ring)});
      result.truth.push_back(echo.truth);
    }
  }
  return result;
}

}  // namespace stillmap::sim
