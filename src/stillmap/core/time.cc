#include "stillmap/core/time.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "stillmap/core/number_text.h"

namespace stillmap {
namespace {

constexpr std::uint64_t kMaxNanoseconds = 4'600'000'000'000'000'000;
constexpr int kMaxDigits = 19;

// The value 0.<digits> * 10^exponent, where `digits` has no leading zero.
struct Decimal {
  std::string digits;
  long exponent = 0;
};

std::optional<Decimal> ParseDecimal(std::string_view text) {
  Decimal decimal;
  if (const std::size_t mark = text.find_first_of("eE"); mark != std::string_view::npos) {
    const std::optional<int> power = NumberIn<int>(text.substr(mark + 1));
    if (!power) return std::nullopt;
    decimal.exponent = *power;
    text = text.substr(0, mark);
  }
  bool in_fraction = false;
  bool has_digit = false;
  for (const char character : text) {
    if (character == '.' && !in_fraction) {
      in_fraction = true;
      continue;
    }
    if (character < '0' || character > '9') return std::nullopt;
    has_digit = true;
    if (!in_fraction) ++decimal.exponent;
    if (character == '0' && decimal.digits.empty()) {
      --decimal.exponent;
    } else {
      decimal.digits += character;
    }
  }
  return has_digit ? std::optional(decimal) : std::nullopt;
}

int DigitsBelowUnit(long exponent) {
  if (exponent <= 11) return 9;
  if (exponent <= 14) return 6;
  return exponent <= 17 ? 3 : 0;
}

}  // namespace

std::optional<Time> ParseTime(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  const std::optional<Decimal> decimal = ParseDecimal(text);
  if (!decimal) return std::nullopt;
  if (decimal->digits.empty()) return Time(0);

  const long whole_digits = decimal->exponent + DigitsBelowUnit(decimal->exponent);
  if (whole_digits > kMaxDigits) return std::nullopt;
  const auto digit = [&](long index) {
    return index >= 0 && index < std::ssize(decimal->digits) ? decimal->digits[index] - '0' : 0;
  };
  std::uint64_t count = 0;
  for (long i = 0; i < whole_digits; ++i) count = 10 * count + digit(i);
  if (digit(whole_digits) >= 5) ++count;
  if (count > kMaxNanoseconds) return std::nullopt;
  return negative ? -Time(count) : Time(count);
}

std::string FormatTime(Time time) {
  const auto [whole, rest] = std::lldiv(time.count(), 1'000'000'000);
  const auto seconds = std::abs(whole);
  const auto nanoseconds = std::abs(rest);
  const char* sign = time < Time(0) ? "-" : "";
  if (nanoseconds % 1000 == 0) return fmt::format("{}{}.{:06}", sign, seconds, nanoseconds / 1000);
  return fmt::format("{}{}.{:09}", sign, seconds, nanoseconds);
}

std::size_t NearestTime(std::span<const Time> sorted_times, Time time) {
  auto nearest = std::ranges::lower_bound(sorted_times, time);
  if (nearest == sorted_times.end() ||
      (nearest != sorted_times.begin() && time - nearest[-1] <= *nearest - time)) {
    --nearest;
  }
  return nearest - sorted_times.begin();
}

std::vector<Time> EvenTimes(std::size_t count, double per_second) {
  std::vector<Time> times(count);
  for (std::size_t i = 0; i < count; ++i) {
    times[i] = FromSeconds(static_cast<double>(i) / per_second);
  }
  return times;
}

}  // namespace stillmap
