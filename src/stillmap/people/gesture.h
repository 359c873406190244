#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "stillmap/core/time.h"

namespace stillmap::people {

// An upright open hand means wait, and an upright fist follow.
enum class Gesture : std::uint8_t { kOther, kWait, kFollow };

constexpr std::string_view NameOf(Gesture gesture) {
  return std::array{"other", "wait", "follow"}[static_cast<int>(gesture)];
}

// Makes a command of five equal gestures in a row.
class Debouncer {
 public:
  // With each frame in which a hand was read. A gesture that is held is given once.
  std::optional<Gesture> Add(Time time, Gesture gesture) {
    constexpr int kInARow = 5;
    // The hand may be missed for a frame or two.
    constexpr Time kMaxGap = std::chrono::milliseconds(450);
    count_ = gesture == last_ && time - last_time_ <= kMaxGap ? count_ + 1 : 1;
    last_ = gesture;
    last_time_ = time;
    if (gesture == Gesture::kOther || count_ != kInARow) return std::nullopt;
    return gesture;
  }

 private:
  Gesture last_ = Gesture::kOther;
  Time last_time_{};
  int count_ = 0;
};

}  // namespace stillmap::people
