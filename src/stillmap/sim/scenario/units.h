#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace stillmap::sim {

enum class Quantity : std::uint8_t {
  kPlain,
  kShare,
  kLength,
  kTime,
  kFrequency,
  kSpeed,
  kAngle,
  kTurnRate,
};

// Reads a number and its unit, such as "30 deg" or "5 cm", into SI units. A bare number is taken as
// SI already, except for angles, where people disagree on what it means. Throws InputError.
double ParseQuantity(std::string_view text, Quantity quantity);

// The shortest text that ParseQuantity reads back as exactly `value`.
std::string FormatQuantity(double value, Quantity quantity);

}  // namespace stillmap::sim
