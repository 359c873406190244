#include "stillmap/sim/assets/coat.h"

#include "stillmap/sim/assets/finishes.h"

namespace stillmap::sim {

Material StripedCoat(Random& random) {
  constexpr int kCoatSide = 128;
  const Colour dust(0.62F, 0.48F, 0.3F);
  const Colour white = Colour::Constant(0.8F) + random.Uniform(0, 0.7F) * (dust - 0.8F);
  const Colour black = 0.015F + random.Uniform(0, 0.12F) * dust;
  const float boldness = random.Uniform(-0.15F, 0.4F);
  const float waviness = random.Uniform(0.1F, 0.45F);
  const float bare_belly = random.Chance(0.5F) ? random.Uniform(0.08F, 0.17F) : 0.02F;
  const std::uint64_t seed = random.Bits();
  Image<Rgba> texels(kCoatSide, kCoatSide);
  for (int y = 0; y < kCoatSide; ++y) {
    for (int x = 0; x < kCoatSide; ++x) {
      const Vector2f uv = Vector2f(x + 0.5F, y + 0.5F) / kCoatSide;
      const float bend = waviness * (Noise(4 * uv, 4, seed) + 0.3F * Noise(16 * uv, 16, seed + 1));
      const auto wave = [&](float count) { return std::sin(2 * kPiF * (count * uv.x() + bend)); };
      // Stripes fork where one count of them gives way to another.
      const float finer = SmoothStep(0.05F, 0.45F, Noise(4 * uv, 4, seed + 2));
      const float from_belly = 0.5F - std::abs(uv.y() - 0.5F);
      const float value = std::lerp(wave(kStripesInCoat), wave(kStripesInCoat + 2), finer) +
                          boldness -
                          2 * SmoothStep(bare_belly + 0.06F, bare_belly - 0.06F, from_belly);
      const Colour colour = white + SmoothStep(-0.2F, 0.2F, value) * (black - white);
      texels(x, y) = EncodeColour(colour * (1 + 0.12F * Noise(8 * uv, 8, seed + 3)));
    }
  }
  Material coat = Printed(std::make_shared<Texture>(texels));
  coat.roughness = 0.8F;
  return coat;
}

Material PlainCoat(Random& random) {
  const std::array<Colour, 4> colours = {
      {{0.2F, 0.08F, 0.03F}, {0.45F, 0.3F, 0.15F}, {0.04F, 0.035F, 0.03F}, {0.5F, 0.5F, 0.48F}}};
  const Colour& colour = random.Pick(colours);
  return Patterned(Pattern::kStone, colour, 1, random);
}

}  // namespace stillmap::sim
