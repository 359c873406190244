#pragma once

#include <array>
#include <cstdint>

#include "stillmap/core/image.h"
#include "stillmap/sim/scene/geometry.h"

namespace stillmap::sim {

inline const std::array<float, 256> kLinearFromSrgb = [] {
  std::array<float, 256> table{};
  for (int i = 0; i < 256; ++i) {
    const double value = i / 255.;
    table[i] = static_cast<float>(value <= 0.04045 ? value / 12.92
                                                   : std::pow((value + 0.055) / 1.055, 2.4));
  }
  return table;
}();

// Fine enough for every byte to come back as itself.
inline constexpr int kLinearSteps = 4095;
inline const std::array<std::uint8_t, kLinearSteps + 1> kSrgbFromLinear = [] {
  std::array<std::uint8_t, kLinearSteps + 1> table{};
  for (int i = 0; i <= kLinearSteps; ++i) {
    const double value = static_cast<double>(i) / kLinearSteps;
    const double coded =
        value <= 0.0031308 ? 12.92 * value : 1.055 * std::pow(value, 1 / 2.4) - 0.055;
    table[i] = static_cast<std::uint8_t>(std::lrint(255 * coded));
  }
  return table;
}();

inline Colour FromSrgb(const Rgb& pixel) {
  return {kLinearFromSrgb[pixel[0]], kLinearFromSrgb[pixel[1]], kLinearFromSrgb[pixel[2]]};
}

inline Rgb ToSrgb(const Colour& colour) {
  // In this order a NaN comes out as 0.
  const auto encode = [](float value) {
    const float step = std::min(std::max(0.F, value), 1.F) * kLinearSteps + 0.5F;
    return kSrgbFromLinear[static_cast<int>(step)];
  };
  return {encode(colour[0]), encode(colour[1]), encode(colour[2])};
}

}  // namespace stillmap::sim
