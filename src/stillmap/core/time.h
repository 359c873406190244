#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace stillmap {

// An instant on a recording's clock, or a span of it.
using Time = std::chrono::nanoseconds;

constexpr double ToSeconds(Time time) { return std::chrono::duration<double>(time).count(); }

constexpr Time FromSeconds(double seconds) {
  return std::chrono::round<Time>(std::chrono::duration<double>(seconds));
}

// Reads a decimal stamp exactly, with no detour through a double. The unit follows from the
// magnitude, taking large values as dates: seconds under 1e11, then milliseconds under 1e14,
// microseconds under 1e17, and nanoseconds. Stamps beyond 4.6e9 s are refused, so that the
// difference of any two fits.
std::optional<Time> ParseTime(std::string_view text);

// Seconds with six decimals, or nine where six would lose something.
std::string FormatTime(Time time);

// The index of the closest of `sorted_times`, which must not be empty. The earlier wins a tie.
std::size_t NearestTime(std::span<const Time> sorted_times, Time time);

// From 0.
std::vector<Time> EvenTimes(std::size_t count, double per_second);

}  // namespace stillmap
