#pragma once

#include <vector>

#include "stillmap/sim/render/sky.h"
#include "stillmap/sim/scenario/scenario.h"
#include "stillmap/sim/scene/scene.h"

// The light and the materials at an instant: the scene's own, varied as the scenario says.
namespace stillmap::sim {

struct Lighting {
  std::vector<Lamp> lamps;
  Sky sky;
  Colour ambient = Colour::Zero();  // Stands in for bounced light in the fast mode.
};

// The count of random changes so far.
std::uint64_t EpochAt(const LookSpec& look, double seconds);

Lighting LightingAt(const Scenario& scenario, const World& world, const Panorama* panorama,
                    double seconds);

// A random variant, which is the same for all meshes of a thing that had the same material.
Material Restyle(const Material& material, const Scenario& scenario, std::uint64_t epoch,
                 InstanceId owner);

// The share of a lamp's intensity that reaches a point. `down` is the sine of the angle at which
// the lamp looks down on it. Lamps have a shade above and some size, and fade out at their reach.
template <typename Value>
Value LampFalloff(const Value& distance_squared, const Value& down, float reach) {
  const Value ratio = distance_squared * (1 / (reach * reach));
  const Value window = (1 - ratio * ratio).max(0);
  return window * window * (0.85F + 0.75F * down).min(1) / (distance_squared + 0.6F);
}

}  // namespace stillmap::sim
