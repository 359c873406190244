#include "stillmap/sim/scenario/units.h"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "stillmap/core/error.h"
#include "stillmap/core/number_text.h"

namespace stillmap::sim {
namespace {

struct Unit {
  Quantity quantity;
  std::string_view symbol;
  // A ratio, so that "35 cm" gives the same double as "0.35 m".
  double numerator = 1;
  double denominator = 1;
};

constexpr double kHalfTurn = std::numbers::pi;

// The SI unit of each quantity comes first.
constexpr auto kUnits = std::to_array<Unit>({
    {Quantity::kShare, "%", 1, 100},
    {Quantity::kLength, "m"},
    {Quantity::kLength, "cm", 1, 100},
    {Quantity::kLength, "mm", 1, 1000},
    {Quantity::kTime, "s"},
    {Quantity::kTime, "ms", 1, 1000},
    {Quantity::kTime, "min", 60},
    {Quantity::kTime, "h", 3600},
    {Quantity::kFrequency, "Hz"},
    {Quantity::kFrequency, "kHz", 1000},
    {Quantity::kSpeed, "m/s"},
    {Quantity::kSpeed, "km/h", 1000, 3600},
    {Quantity::kAngle, "rad"},
    {Quantity::kAngle, "deg", kHalfTurn, 180},
    {Quantity::kTurnRate, "rad/s"},
    {Quantity::kTurnRate, "deg/s", kHalfTurn, 180},
});

constexpr auto kDescriptions =
    std::to_array<std::string_view>({"a number", "a share", "a length", "a time", "a frequency",
                                     "a speed", "an angle", "a rate of turn"});

bool IsAngular(Quantity quantity) {
  return quantity == Quantity::kAngle || quantity == Quantity::kTurnRate;
}

[[noreturn]] void Refuse(std::string_view text, Quantity quantity) {
  std::vector<std::string_view> symbols;
  for (const Unit& unit : kUnits) {
    if (unit.quantity == quantity) symbols.push_back(unit.symbol);
  }
  const std::string units =
      symbols.empty() ? " with no unit" : fmt::format(" in {}", fmt::join(symbols, " or "));
  throw InputError(fmt::format("expected {}{}, but found \"{}\"",
                               kDescriptions[static_cast<int>(quantity)], units,
                               text.substr(0, 40)));
}

}  // namespace

double ParseQuantity(std::string_view text, Quantity quantity) {
  std::string_view symbol = text;
  const double value = TakeNumber<double>(symbol).value_or(NAN);
  if (!std::isfinite(value)) Refuse(text, quantity);
  while (symbol.starts_with(' ')) symbol.remove_prefix(1);
  if (symbol.empty() && (value == 0 || !IsAngular(quantity))) return value;
  for (const Unit& unit : kUnits) {
    if (unit.quantity == quantity && unit.symbol == symbol) {
      return value * unit.numerator / unit.denominator;
    }
  }
  Refuse(text, quantity);
}

std::string FormatQuantity(double value, Quantity quantity) {
  std::string shortest = quantity <= Quantity::kShare ? fmt::format("{}", value) : "";
  for (const Unit& unit : kUnits) {
    if (unit.quantity != quantity) continue;
    const bool is_si = unit.numerator == unit.denominator;
    const std::string text =
        is_si ? fmt::format("{} {}", value, unit.symbol)
              : fmt::format("{:.12g} {}", value * unit.denominator / unit.numerator, unit.symbol);
    const bool is_better = shortest.empty() || text.size() < shortest.size();
    if (is_better && ParseQuantity(text, quantity) == value) shortest = text;
  }
  return shortest;
}

}  // namespace stillmap::sim
