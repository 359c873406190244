#pragma once

#include <span>
#include <vector>

#include "stillmap/core/image.h"
#include "stillmap/core/pose.h"

namespace stillmap {

enum class Verdict : std::uint8_t { kUnseen, kThere, kSeenThrough };

// How far one scan saw in each direction. A cell holds the shortest of the beams on all its sides,
// so a surface between beams, or one that they graze, does not pass for empty space.
struct RangeImage {
  Pose viewpoint{};                    // Of the scan, in the frame that the image belongs to.
  int first_row = 0;                   // Rows that no beam met are left out. See FindRangeCells.
  Image<std::uint16_t> centimetres{};  // 0 where nothing is known.

  static RangeImage Of(std::span<const Eigen::Vector3f> points, const Pose& viewpoint);

  // A point is there if it lies within `margin` and a hundredth of its range of what was seen.
  void Judge(std::span<const Eigen::Vector3f> points, const Pose& frame_from_points, float margin,
             std::vector<Verdict>& verdicts) const;
};

}  // namespace stillmap
