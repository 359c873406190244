#pragma once

#include <cstdint>

// Undoing PNG's row filters, vectorised for the processor found at run time. No bounds are checked.
namespace stillmap {

enum class PngFilter : std::uint8_t { kNone, kSub, kUp, kAverage, kPaeth };

// Each pixel waits for the one before it, so rows with Paeth's filter are best undone side by side.
inline constexpr int kMaxPaethRows = 3;
// So many bytes beyond the end of each row may be read, and in the restored rows written.
inline constexpr int kPngRowSlack = 4;

struct PngRows {
  const std::uint8_t* filtered;  // Each after the byte that names its filter.
  std::uint8_t* restored;        // The row above them, and then room for them, with slack.
  int row_bytes;
  int pixel_bytes;  // At most 4.
};

// All `count` rows have this filter. Only Paeth's takes more than one.
void UnfilterRows(PngFilter filter, const PngRows& rows, int count);

}  // namespace stillmap
