#pragma once

#include <cstddef>
#include <cstdint>

namespace stillmap {

inline constexpr int kRangeColumns = 512;
inline constexpr int kRangeRows = 256;

// Moves points of x, y, z by a 3x4 matrix in rows, and gives each its range and the cell of its
// direction. Rows are even in the sine of the elevation, and columns in y / (|x| + |y|), since both
// need no arc tangent.
void FindRangeCells(const float* points, std::size_t count, const float* matrix,
                    std::int32_t* cells, float* ranges);

struct RangeCells {
  const std::uint16_t* centimetres;  // The first and the last two should be 0.
  int first;                         // The cell that they begin with.
  int count;
};

// For each point's cell and range: 0 if nothing was seen that far, 2 if something was seen beyond
// it, and else 1. The tolerance is a margin and a share of the range.
void CompareRanges(const RangeCells& seen, const std::int32_t* cells, const float* ranges,
                   std::size_t count, float margin, float share, std::uint8_t* verdicts);

}  // namespace stillmap
