#pragma once

#include <cstdint>
#include <memory>

#include "stillmap/sim/scene/texture.h"

namespace stillmap::sim {

// Of any surface but a metal, head on.
inline constexpr float kDielectricReflectance = 0.04F;

using TexturePointer = std::shared_ptr<const Texture>;

// Planks, tiles or bricks. Each piece takes its own shade and its own part of the colour map, so
// that the surface never repeats.
struct Paving {
  Vector2f size = Vector2f::Zero();  // Zero for none.
  float stagger = 0;                 // Of each row against the last, as a share of a piece.
  float joint_width = 0;
  float joint_shade = 0.4F;
  float shade_spread = 0.2F;
};

enum class Opacity : std::uint8_t {
  kSolid,
  kCutOut,  // Absent where the colour map's alpha is under one half.
  kGlass,   // A thin, clear pane.
};

// The metallic-roughness model of glTF. Built-in meshes give uv in metres.
struct Material {
  Colour albedo = Colour::Constant(0.8F);
  Colour emission = Colour::Zero();
  float roughness = 0.7F;
  float metalness = 0;
  Opacity opacity = Opacity::kSolid;
  TexturePointer colour_map;
  TexturePointer normal_map;
  TexturePointer finish_map;  // Roughness in green and metalness in blue.
  float repeats_per_unit = 1;
  Vector2f map_offset = Vector2f::Zero();
  Paving paving;
  // How strongly a slow, aperiodic field shades and bends the maps, to hide that they repeat.
  float mottle = 0;

  bool IsPaved() const { return paving.size.x() > 0; }
};

// Where to read a material's maps at one point of a surface.
struct MapLookup {
  Vector2f uv;
  float footprint = 0;
  float shade = 1;
};

// `footprint` is the width that one pixel covers, in the units of `uv`.
MapLookup LookUp(const Material& material, const Vector2f& uv, float footprint);

inline Colour AlbedoAt(const Material& material, const MapLookup& lookup) {
  if (!material.colour_map) return material.albedo * lookup.shade;
  const Eigen::Array4f texel = material.colour_map->Sample(lookup.uv, lookup.footprint);
  return (material.albedo * texel.head<3>().square() * lookup.shade).min(1);
}

// Roughness and metalness.
inline Vector2f FinishAt(const Material& material, const MapLookup& lookup) {
  if (!material.finish_map) return {material.roughness, material.metalness};
  const Eigen::Array4f texel = material.finish_map->Sample(lookup.uv, lookup.footprint);
  return {material.roughness * texel[1], material.metalness * texel[2]};
}

}  // namespace stillmap::sim
