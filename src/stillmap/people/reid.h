#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace stillmap::people {

// How the target is known again. The last three are the generations of Rollo's thesis.
enum class Reid : std::uint8_t {
  kNone,        // It is its first track, and no other.
  kCalibrated,  // FollowMe: whoever fits a model that was made at the start.
  kAdaptive,    // CARPE-ID: its track, or else whoever fits a model that keeps adapting.
  kContinual,   // The same, on a head that keeps being trained.
};

inline constexpr std::array<std::string_view, 4> kReidNames = {"none", "calibrated", "adaptive",
                                                               "continual"};

constexpr std::string_view NameOf(Reid reid) { return kReidNames[static_cast<int>(reid)]; }

}  // namespace stillmap::people
