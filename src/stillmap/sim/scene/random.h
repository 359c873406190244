#pragma once

#include <cmath>
#include <cstdint>
#include <iterator>
#include <string_view>

#include "stillmap/sim/scene/geometry.h"

namespace stillmap::sim {

// SplitMix64's finaliser.
constexpr std::uint64_t Mix(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
  return bits ^ (bits >> 31);
}

inline constexpr std::uint64_t kGoldenGamma = 0x9E3779B97F4A7C15;

constexpr std::uint64_t Hash(std::uint64_t seed, std::uint64_t value) {
  return Mix(Mix(seed + kGoldenGamma) ^ value);
}

constexpr std::uint64_t Hash(std::uint64_t seed, std::string_view bytes) {
  for (const char byte : bytes) seed = Mix(seed + kGoldenGamma + static_cast<unsigned char>(byte));
  return seed;
}

// A named stream of random numbers. Each subsystem has its own, so that adding one thing to a
// scenario changes nothing else. The standard's distributions are avoided because their values
// differ between libraries.
class Random {
 public:
  explicit Random(std::uint64_t seed, std::string_view name = {}, std::uint64_t index = 0)
      : state_(Hash(Hash(seed, name), index)) {}

  std::uint64_t Bits() { return Mix(state_ += kGoldenGamma); }
  // In [0, 1).
  float Unit() { return static_cast<float>(Bits() >> 40) * 0x1p-24F; }
  float Uniform(float low, float high) { return low + (high - low) * Unit(); }
  float Signed(float limit) { return Uniform(-limit, limit); }
  float Angle() { return Signed(kPiF); }
  // Both ends included.
  int Integer(int low, int high) { return low + static_cast<int>(Bits() % (high - low + 1)); }
  bool Chance(float probability) { return Unit() < probability; }

  // Marsaglia's polar method.
  float Normal() {
    if (has_spare_) {
      has_spare_ = false;
      return spare_;
    }
    for (;;) {
      const float x = Signed(1);
      const float y = Signed(1);
      const float square = x * x + y * y;
      if (square >= 1 || square == 0) continue;
      const float scale = std::sqrt(-2 * std::log(square) / square);
      spare_ = y * scale;
      has_spare_ = true;
      return x * scale;
    }
  }

  Vector3f NormalVector() { return Vector3f{Normal(), Normal(), Normal()}; }
  Quaternionf Rotation() {
    return Quaternionf{Normal(), Normal(), Normal(), Normal()}.normalized();
  }
  Vector2f Inside(const AlignedBox2f& box) {
    return box.min() + box.sizes().cwiseProduct(Vector2f{Unit(), Unit()});
  }

  template <typename Range>
  const auto& Pick(const Range& choices) {
    return choices[Bits() % std::size(choices)];
  }

 private:
  std::uint64_t state_;
  float spare_ = 0;
  bool has_spare_ = false;
};

}  // namespace stillmap::sim
