#include "stillmap/sim/assets/patterns.h"

#include <array>
#include <functional>
#include <mutex>

namespace stillmap::sim {
namespace {

constexpr int kPatternSide = 512;
constexpr int kPictureSide = 256;

using Painter = std::function<Colour(const Vector2f&)>;

TexturePointer Paint(int side, const Painter& painter) {
  Image<Rgba> image(side, side);
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      image(x, y) = EncodeColour(painter(Vector2f(x + 0.5F, y + 0.5F) / side));
    }
  }
  return std::make_shared<Texture>(image);
}

// Octaves with `coarsest` to `finest` cells across the unit square.
float Fractal(const Vector2f& point, int coarsest, int finest, float decay, std::uint64_t seed) {
  float sum = 0;
  float weight = 1;
  for (int cells = coarsest; cells <= finest; cells *= 2, weight *= decay) {
    sum += weight * Noise(point * cells, cells, seed + cells);
  }
  return sum;
}

// 1 on scattered spots, at most one in each cell, and 0 between them.
float Spots(const Vector2f& point, int cells, float share, std::uint64_t seed) {
  const Vector2f place = point * cells;
  const Vector2f cell = place.array().floor();
  Random random(seed, {}, static_cast<std::uint64_t>(cell.x() + cell.y() * cells));
  if (!random.Chance(share)) return 0;
  const float radius = random.Uniform(0.12F, 0.3F);
  const Vector2f centre{0.5F + random.Signed(0.2F), 0.5F + random.Signed(0.2F)};
  const float distance = (place - cell - centre).norm() / radius;
  return random.Uniform(0.4F, 1) * (1 - SmoothStep(0.75F, 1, distance));
}

float Band(float position, int count, float width) {
  return SmoothStep(width + 0.03F, width - 0.03F,
                    2 * std::abs(std::remainder(position * count, 1.F)));
}

float Brightness(Pattern pattern, const Vector2f& p) {
  switch (pattern) {
    case Pattern::kPlaster:
      return 0.86F + 0.035F * Fractal(p, 4, 128, 0.95F, 1) - 0.16F * Spots(p, 16, 0.15F, 2);
    case Pattern::kWallpaper:
      return 0.9F - 0.3F * SmoothStep(0.25F, 0.35F, Fractal(p, 16, 64, 0.5F, 3)) -
             0.2F * Spots(p, 32, 0.3F, 4);
    case Pattern::kWood: {
      const float drift = 0.012F * Fractal(p, 4, 8, 0.5F, 5);
      const float grain = Noise({4 * p.x(), 128 * (p.y() + drift)}, 128, 6);
      // The grain is stretched, so its ends must be faded into each other.
      const float wrapped = Noise({4 * (p.x() - 1), 128 * (p.y() + drift)}, 128, 6);
      return 0.72F + 0.2F * std::lerp(grain, wrapped, p.x()) + 0.08F * Fractal(p, 8, 32, 0.7F, 7) -
             0.45F * Spots(p, 16, 0.07F, 8);
    }
    case Pattern::kCloth:
      return 0.76F + 0.07F * Fractal(p, 8, 256, 1.05F, 9);
    case Pattern::kStone:
      return 0.74F + 0.08F * Fractal(p, 4, 256, 0.9F, 10) - 0.35F * Spots(p, 32, 0.3F, 11) +
             0.2F * Spots(p, 64, 0.3F, 12);
    case Pattern::kGrass:
      return 0.62F + 0.13F * Fractal(p, 4, 256, 1.02F, 13);
    case Pattern::kLeaves:
      return 0.5F + 0.2F * Fractal(p, 8, 64, 1.1F, 14) + 0.45F * Spots(p, 32, 0.8F, 15);
    case Pattern::kPlaid:
      return (1 - 0.55F * Band(p.x(), 8, 0.4F)) * (1 - 0.55F * Band(p.y(), 8, 0.4F)) *
             (0.92F + 0.05F * Fractal(p, 16, 128, 1, 16));
    default:
      return (1 - 0.75F * Band(p.y(), 10, 0.45F)) * (0.92F + 0.05F * Fractal(p, 16, 128, 1, 17));
  }
}

Colour Mixed(const Colour& a, const Colour& b, float weight) { return a + weight * (b - a); }

Painter Landscape(Random& random) {
  const std::uint64_t seed = random.Bits();
  const Colour sky = FromHsv(random.Uniform(0.5F, 1.1F), 0.45F, 0.85F);
  const Colour land = VividColour(random);
  const Vector2f sun{random.Uniform(0.15F, 0.85F), random.Uniform(0.1F, 0.3F)};
  return [=](const Vector2f& p) {
    Colour colour = Mixed(sky, Colour(0.9F, 0.85F, 0.7F),
                          SmoothStep(0.2F, 0.7F, Fractal(p, 4, 32, 0.5F, seed)));
    if ((p - sun).norm() < 0.06F) colour = Colour(1, 0.8F, 0.3F);
    for (int ridge = 0; ridge < 4; ++ridge) {
      const float top =
          0.4F + 0.14F * ridge + 0.09F * Fractal({p.x(), 0}, 4, 32, 0.5F, seed + 99 * ridge);
      if (p.y() > top) {
        colour = Mixed(sky * 0.6F, land * 0.5F, (ridge + 1) / 4.F) * (ridge % 2 == 0 ? 1.2F : 0.6F);
      }
    }
    return Colour(colour * (1 + 0.1F * Fractal(p, 16, 64, 1, seed)) *
                  (1 - (p.y() > 0.55F ? 0.8F : 0) * Spots(p, 12, 0.35F, seed)));
  };
}

Painter Abstract(Random& random) {
  struct Shape {
    Vector2f centre, half_size, axis;
    Colour colour;
    bool is_round;
  };
  const Colour paper = MutedColour(random);
  const bool is_upright = random.Chance(0.5F);
  std::vector<Shape> shapes;
  for (int i = 0; i < 26; ++i) {
    const float largest = 0.25F - 0.008F * i;
    shapes.push_back({Vector2f{random.Unit(), random.Unit()},
                      Vector2f{random.Uniform(0.02F, largest), random.Uniform(0.02F, largest)},
                      Heading(is_upright ? 0 : random.Angle()), VividColour(random),
                      random.Chance(0.35F)});
  }
  return [=](const Vector2f& p) {
    Colour colour = paper;
    for (const auto& [centre, half_size, axis, fill, is_round] : shapes) {
      const Vector2f d = p - centre;
      const Vector2f local =
          Vector2f(d.dot(axis), d.y() * axis.x() - d.x() * axis.y()).cwiseQuotient(half_size);
      if ((is_round ? local.squaredNorm() : local.cwiseAbs().maxCoeff()) < 1) colour = fill;
    }
    return colour;
  };
}

}  // namespace

[[gnu::flatten]] float Noise(const Vector2f& point, int period, std::uint64_t seed) {
  const int x = FloorToInt(point.x());
  const int y = FloorToInt(point.y());
  const auto corner = [&](int dx, int dy) {
    const std::uint64_t cell = ((x + dx) & (period - 1)) + ((y + dy) & (period - 1)) * period;
    return static_cast<float>(Mix(seed * 0xD1B54A32D192ED03 + cell * kGoldenGamma) >> 40) *
               0x1p-23F -
           1;
  };
  const float a = SmoothStep(0, 1, point.x() - x);
  const float b = SmoothStep(0, 1, point.y() - y);
  return (1 - b) * ((1 - a) * corner(0, 0) + a * corner(1, 0)) +
         b * ((1 - a) * corner(0, 1) + a * corner(1, 1));
}

TexturePointer PatternMap(Pattern pattern) {
  static std::array<TexturePointer, static_cast<int>(Pattern::kCount)> maps;
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  TexturePointer& map = maps[static_cast<int>(pattern)];
  if (!map) {
    map = Paint(kPatternSide,
                [pattern](const Vector2f& p) { return Colour::Constant(Brightness(pattern, p)); });
  }
  return map;
}

TexturePointer PaintPicture(Random& random) {
  return Paint(kPictureSide, random.Chance(0.4F) ? Landscape(random) : Abstract(random));
}

TexturePointer PaintNotice(Random& random) {
  const std::uint64_t seed = random.Bits();
  const Colour banner = VividColour(random);
  const int lines = random.Integer(9, 16);
  return Paint(kPictureSide, [=](const Vector2f& p) -> Colour {
    const int line = FloorToInt(p.y() * lines);
    const float end = 0.92F - 0.45F * Random(seed, "line", line).Unit();
    const bool is_word = Noise({p.x() * 24, 3.F * line}, 64, seed) > -0.45F;
    const bool is_ink = line > 0 && line < lines - 1 && p.y() * lines - line < 0.5F &&
                        p.x() > 0.08F && p.x() < end && is_word;
    if (line < 2) return is_ink ? Colour::Constant(0.9F) : banner;
    return Colour::Constant(is_ink ? 0.06F : 0.85F);
  });
}

Colour FromHsv(float hue, float saturation, float value) {
  Colour colour;
  for (int c = 0; c < 3; ++c) {
    const float distance = 6 * std::abs(std::remainder(hue - c / 3.F, 1.F));
    colour[c] = 1 - saturation * std::clamp(distance - 1, 0.F, 1.F);
  }
  return colour.square() * value;
}

Colour MutedColour(Random& random) {
  const float hue = random.Unit();
  const float saturation = random.Uniform(0.03F, 0.25F);
  return FromHsv(hue, saturation, random.Uniform(0.55F, 0.9F));
}

Colour VividColour(Random& random) {
  const float hue = random.Unit();
  const float saturation = random.Uniform(0.15F, 0.8F);
  return FromHsv(hue, saturation, random.Uniform(0.05F, 0.75F));
}

}  // namespace stillmap::sim
