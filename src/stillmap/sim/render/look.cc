#include "stillmap/sim/render/look.h"

#include "stillmap/sim/assets/patterns.h"

namespace stillmap::sim {
namespace {

std::uint64_t SeedOf(const Scenario& scenario, std::uint64_t epoch) {
  return Hash(Hash(scenario.seed, scenario.look.variant), epoch);
}

}  // namespace

std::uint64_t EpochAt(const LookSpec& look, double seconds) {
  return look.change_every > 0
             ? static_cast<std::uint64_t>(std::min(std::max(seconds, 0.) / look.change_every, 1e15))
             : 0;
}

Lighting LightingAt(const Scenario& scenario, const World& world, const Panorama* panorama,
                    double seconds) {
  constexpr float kBouncedShare = 0.3F;
  const LookSpec& look = scenario.look;
  const std::uint64_t seed = SeedOf(scenario, EpochAt(look, seconds));
  const auto power = static_cast<float>(look.power);
  const double start = look.daylight == Variation::kRandom
                           ? 3600 * Random(seed, "daylight").Uniform(7, 17)
                           : look.time_of_day;
  Lighting lighting{world.lamps, Sky(start + look.clock_speed * seconds, power, panorama)};

  Random random(seed, "lamps");
  Colour tint_sum = Colour::Zero();
  for (Lamp& lamp : lighting.lamps) {
    Colour tint = Colour::Constant(power);
    if (look.lamps == Variation::kRandom) {
      tint *= Colour{random.Unit(), random.Unit(), random.Unit()};
      tint *= 2 * random.Uniform(0.25F, 1.875F);
    }
    lamp.intensity *= tint;
    tint_sum += tint;
  }
  const Colour& sky = lighting.sky.mean();
  if (!world.is_indoors) {
    lighting.ambient = 0.6F * sky + 0.12F * lighting.sky.sun();
  } else if (!world.lamps.empty()) {
    lighting.ambient = kBouncedShare * tint_sum / world.lamps.size();
  }
  return lighting;
}

Material Restyle(const Material& material, const Scenario& scenario, std::uint64_t epoch,
                 InstanceId owner) {
  if (material.opacity != Opacity::kSolid || material.albedo.isZero()) return material;
  Random random(Hash(SeedOf(scenario, epoch), owner), "materials",
                std::bit_cast<std::uint32_t>(material.albedo.sum()));
  Material restyled = material;
  restyled.roughness = random.Uniform(0.1F, 0.9F);
  const Colour tint = MutedColour(random);
  restyled.albedo = (material.albedo * tint / tint.mean()).min(1);
  // Only the built-in patterns can be swapped and shifted; other maps fit their meshes.
  if (material.mottle > 0 || (material.IsPaved() && material.colour_map)) {
    restyled.map_offset = Vector2f{random.Uniform(0, 32), random.Uniform(0, 32)};
    restyled.repeats_per_unit *= random.Uniform(0.7F, 1.4F);
    if (random.Chance(0.5F)) {
      restyled.colour_map =
          PatternMap(static_cast<Pattern>(random.Integer(0, static_cast<int>(Pattern::kLeaves))));
    }
  }
  return restyled;
}

}  // namespace stillmap::sim
