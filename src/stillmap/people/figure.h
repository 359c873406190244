#pragma once

#include <Eigen/Core>
#include <array>
#include <optional>

namespace stillmap::people {

// What depth shows of a person, part by part. A part that is hidden has no value, and spoils no
// other.
struct Figure {
  // Colours are two tints and a shade, as logarithms.
  enum Part : std::uint8_t { kCrown, kFace, kChest, kThighs, kShins, kFeet, kParts };

  std::optional<float> stature{};  // Metres from the floor to the top of the head.
  std::array<std::optional<Eigen::Array3f>, kParts> colours{};
};

}  // namespace stillmap::people
