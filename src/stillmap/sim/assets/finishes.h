#pragma once

#include "stillmap/sim/assets/patterns.h"

// The built-in materials. Those that take a random stream differ on every call.
namespace stillmap::sim {

Material Plain(const Colour& colour, float roughness = 0.6F);
Material Grey(float albedo, float roughness = 0.6F);
Material Metal(float albedo = 0.7F);
Material Glass();
Material Glowing(const Colour& emission);
// For meshes whose uv runs from 0 to 1.
Material Printed(TexturePointer map);
// `size` is the length in metres after which the pattern would repeat without its mottle.
Material Patterned(Pattern pattern, const Colour& colour, float size, Random& random);

Material Wood(Random& random);
Material Upholstery(Random& random);
Material Foliage(Random& random);
Material Stone(Random& random);
Material WallPaint(Random& random);
Material Wallpaper(Random& random);
Material Brickwork(Random& random);
Material Planks(Random& random);
Material Tiles(float side, Random& random);
Material Carpet(Random& random);

}  // namespace stillmap::sim
