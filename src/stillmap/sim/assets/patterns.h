#pragma once

#include <cstdint>

#include "stillmap/sim/scene/material.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::sim {

enum class Pattern : std::uint8_t {
  kPlaster,
  kWallpaper,
  kWood,
  kCloth,
  kStone,
  kGrass,
  kLeaves,
  kPlaid,
  kStripes,
  kCount,
};

// A seamless, nearly grey map for a material to tint. Made on first use.
TexturePointer PatternMap(Pattern pattern);

// Each call paints a new one.
TexturePointer PaintPicture(Random& random);
TexturePointer PaintNotice(Random& random);

// Hue goes round from 0 to 1.
Colour FromHsv(float hue, float saturation, float value);
Colour MutedColour(Random& random);
Colour VividColour(Random& random);

// Smooth noise from -1 to 1 with detail of size 1, which repeats after `period` (a power of two).
float Noise(const Vector2f& point, int period, std::uint64_t seed);

}  // namespace stillmap::sim
