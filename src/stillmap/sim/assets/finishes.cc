#include "stillmap/sim/assets/finishes.h"

namespace stillmap::sim {
namespace {

Material Paved(Material material, const Paving& paving, float roughness) {
  material.paving = paving;
  material.mottle = 0;
  material.roughness = roughness;
  return material;
}

}  // namespace

Material Plain(const Colour& colour, float roughness) {
  Material material;
  material.albedo = colour;
  material.roughness = roughness;
  return material;
}

Material Grey(float albedo, float roughness) { return Plain(Colour::Constant(albedo), roughness); }

Material Metal(float albedo) {
  Material material = Grey(albedo, 0.4F);
  material.metalness = 1;
  return material;
}

Material Glass() {
  Material material = Grey(1, 0);
  material.opacity = Opacity::kGlass;
  return material;
}

Material Glowing(const Colour& emission) {
  Material material = Grey(0.3F);
  material.emission = emission;
  return material;
}

Material Printed(TexturePointer map) {
  Material material = Grey(1, 0.8F);
  material.colour_map = std::move(map);
  return material;
}

Material Patterned(Pattern pattern, const Colour& colour, float size, Random& random) {
  Material material = Plain(colour, 0.9F);
  material.colour_map = PatternMap(pattern);
  material.repeats_per_unit = 1 / size;
  material.map_offset = Vector2f{random.Uniform(0, 32), random.Uniform(0, 32)};
  material.mottle = 0.07F;
  return material;
}

Material Wood(Random& random) {
  const float saturation = random.Uniform(0.3F, 0.55F);
  const Colour colour = FromHsv(0.085F, saturation, random.Uniform(0.2F, 0.75F));
  Material material = Patterned(Pattern::kWood, colour, 1.5F, random);
  material.roughness = 0.5F;
  return material;
}

Material Upholstery(Random& random) {
  const Pattern pattern = random.Chance(0.25F) ? Pattern::kWallpaper : Pattern::kCloth;
  return Patterned(pattern, 0.8F * VividColour(random) + 0.05F, 0.9F, random);
}

Material Foliage(Random& random) {
  const float hue = random.Uniform(0.22F, 0.33F);
  return Patterned(Pattern::kLeaves, FromHsv(hue, 0.55F, random.Uniform(0.2F, 0.4F)), 2, random);
}

Material Stone(Random& random) {
  const Colour colour = FromHsv(0.1F, 0.08F, random.Uniform(0.45F, 0.8F));
  return Patterned(Pattern::kStone, colour, 2, random);
}

Material WallPaint(Random& random) {
  return Patterned(Pattern::kPlaster, 0.6F * MutedColour(random) + 0.35F, 2.5F, random);
}

Material Wallpaper(Random& random) {
  return Patterned(Pattern::kWallpaper, 0.7F * MutedColour(random) + 0.25F, 2.2F, random);
}

Material Brickwork(Random& random) {
  const float hue = random.Uniform(0.02F, 0.1F);
  const Colour colour = FromHsv(hue, random.Uniform(0.25F, 0.5F), 0.5F);
  return Paved(Patterned(Pattern::kStone, colour, 1, random),
               {{0.23F, 0.078F}, 0.5F, 0.012F, 1.7F, 0.35F}, 0.9F);
}

Material Planks(Random& random) {
  const Vector2f size{random.Uniform(0.9F, 1.6F), random.Uniform(0.11F, 0.2F)};
  return Paved(Wood(random), {size, 0.382F, 0.004F, 0.3F, 0.3F}, 0.45F);
}

Material Tiles(float side, Random& random) {
  const Colour colour = 0.5F * MutedColour(random) + 0.25F;
  return Paved(Patterned(Pattern::kStone, colour, 2, random),
               {{side, side}, 0, 0.012F, 0.45F, 0.18F}, 0.4F);
}

Material Carpet(Random& random) {
  const Colour colour = 0.25F * VividColour(random) + 0.15F;
  return Paved(Patterned(Pattern::kGrass, colour, 1.5F, random),
               {{0.5F, 0.5F}, 0, 0.003F, 0.7F, 0.25F}, 1);
}

}  // namespace stillmap::sim
