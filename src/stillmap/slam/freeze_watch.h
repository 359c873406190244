#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <utility>

#include "stillmap/slam/slam_result.h"

namespace stillmap {

// Compares each frame of a stream with the one before, by samples of their values.
class StreamSamples {
 public:
  // The share that has stayed exactly the same. 1 is a repeat. Nothing for the first frame.
  template <typename Item, typename ValueOf>
  std::optional<double> SameShare(std::span<const Item> items, const ValueOf& value_of) {
    if (items.empty()) return std::nullopt;
    int same = 0;
    for (std::size_t i = 0; i < kCount; ++i) {
      // The golden ratio spreads them evenly over rows and columns of any length.
      const std::uint64_t share = static_cast<std::uint32_t>(i * 2654435769U);
      const auto value = static_cast<float>(value_of(items[share * items.size() >> 32]));
      same += std::exchange(values_[i], value) == value ? 1 : 0;
    }
    if (std::exchange(is_first_, false)) return std::nullopt;
    return static_cast<double>(same) / kCount;
  }

  float Spread() const { return std::ranges::max(values_) - std::ranges::min(values_); }

 private:
  static constexpr std::size_t kCount = 1024;

  std::array<float, kCount> values_{};
  bool is_first_ = true;
};

// Tells a sensor that repeats its last frame from one at rest. A real one has noise, and repeats
// nothing even at rest, but a rendering or a compressed video does.
class FreezeWatch {
 public:
  static constexpr const char* kCause = "the sensor repeats its last frame";

  // The step per second since the frame before, if an IMU or odometry measures it.
  using Velocity = std::function<std::optional<Vector6d>()>;

  // `same_share` is that of StreamSamples.
  bool IsFrozen(std::optional<double> same_share, const Velocity& velocity, const Map& map);

  // Call with what became of each frame that was not frozen. If repeats passed for rest, but the
  // sensor has turned up elsewhere, gives the times of the first and the last of them.
  std::optional<std::pair<Time, Time>> Review(const FrameResult& result, const Map& map);

  // Call in place of IsFrozen for a frame that shows nothing, as under a covered lens.
  void NoteBlank();

 private:
  // Metres and radians from one of the last poses to the next.
  Eigen::Array2d StepFrom(std::size_t index, const Map& map) const;
  Eigen::Array2d RatesFrom(std::size_t index, const Map& map) const;
  bool MayHaveStopped(const Map& map) const;

  std::array<TiedPose, 3> poses_;  // Of the last frames, the newest last.
  std::size_t tracked_in_a_row_ = 0;
  bool has_noise_ = false;
  bool is_repeating_ = false;
  bool is_frozen_ = false;
  std::optional<std::pair<Time, Time>> rest_;  // Repeats that await review.
  int frames_since_rest_ = 0;
};

}  // namespace stillmap
