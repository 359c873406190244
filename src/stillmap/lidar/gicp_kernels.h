#pragma once

#include <array>
#include <cstddef>

namespace stillmap::lidar {

// A table of pairs has one column of floats for each of these.
inline constexpr int kResidualColumn = 0;     // x, y, z: the point less its partner.
inline constexpr int kArmColumn = 3;          // x, y, z: the point less the pivot of turns.
inline constexpr int kInformationColumn = 6;  // xx, xy, xz, yy, yz, zz. All 0 without a partner.
inline constexpr int kWeightColumn = 12;      // It is written, not read.
inline constexpr int kPairColumns = 13;
// So many rows after the last must exist, and hold numbers.
inline constexpr int kPairPadding = 16;

// The upper triangle of the Hessian by rows, and then the gradient.
using PairSums = std::array<float, 27>;

// The normal equations of `count` rows after a step of a move and a turn, under Geman and McClure's
// loss of this width in standard deviations. It may overwrite the weights of later rows.
PairSums SumPairs(float* first_row, std::size_t column_stride, std::size_t count,
                  const std::array<float, 6>& step, float width);

}  // namespace stillmap::lidar
