#include "stillmap/io/png_kernels.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stillmap/io/png_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stillmap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A lane for each byte of a pixel.
using Samples = hn::CappedTag<std::int16_t, kPngRowSlack>;
using SampleBytes = hn::Rebind<std::uint8_t, Samples>;
using Pixel = hn::Vec<Samples>;

HWY_INLINE Pixel LoadPixel(const std::uint8_t* bytes) {
  return hn::PromoteTo(Samples(), hn::LoadU(SampleBytes(), bytes));
}

// Whichever of the three is nearest to left + above - corner, with ties in that order.
HWY_INLINE Pixel Paeth(Pixel left, Pixel above, Pixel corner) {
  const Pixel low = hn::Min(left, above);
  const Pixel high = hn::Max(left, above);
  const Pixel turn = hn::Sub(hn::Sub(hn::Add(corner, hn::Add(corner, corner)), above), left);
  return hn::IfThenElse(hn::Gt(turn, low), hn::IfThenElse(hn::Gt(high, turn), corner, low), high);
}

// Restores a pixel of one row, and then those below it.
template <int Count, typename Predict>
struct Column {
  // An implicit constructor would not be compiled for this instruction set.
  HWY_INLINE Column() : left(hn::Zero(Samples())) {}

  HWY_INLINE void Restore(const std::uint8_t* filtered, std::uint8_t* restored, int row_bytes,
                          Pixel above, Pixel corner, const Predict& predict) {
    const Pixel before = left;
    const Pixel sum = hn::Add(LoadPixel(filtered), predict(before, above, corner));
    left = hn::And(sum, hn::Set(Samples(), UINT8_MAX));
    hn::StoreU(hn::DemoteTo(SampleBytes(), left), SampleBytes(), restored);
    below.Restore(filtered + row_bytes + 1, restored + row_bytes + kPngRowSlack, row_bytes, left,
                  before, predict);
  }

  Pixel left;
  Column<Count - 1, Predict> below;
};

template <typename Predict>
struct Column<0, Predict> {
  HWY_INLINE void Restore(const std::uint8_t*, std::uint8_t*, int, Pixel, Pixel, const Predict&) {}
};

template <int Count, typename Predict>
HWY_INLINE void RestoreByPixel(PngRows rows, const Predict& predict) {
  const auto [filtered, above_row, row_bytes, pixel_bytes] = rows;
  for (int first = 0; first < pixel_bytes; first += static_cast<int>(hn::Lanes(Samples()))) {
    Column<Count, Predict> column;
    Pixel corner = hn::Zero(Samples());
    for (int x = first; x < row_bytes; x += pixel_bytes) {
      const Pixel above = LoadPixel(above_row + x);
      column.Restore(filtered + 1 + x, above_row + row_bytes + kPngRowSlack + x, row_bytes, above,
                     corner, predict);
      corner = above;
    }
  }
}

HWY_INLINE void AddRow(const std::uint8_t* HWY_RESTRICT steps, const std::uint8_t* above, int count,
                       std::uint8_t* HWY_RESTRICT row) {
  for (int x = 0; x < count; ++x) row[x] = steps[x] + above[x];
}

void Unfilter(PngFilter filter, const PngRows& rows, int count) {
  std::uint8_t* const row = rows.restored + rows.row_bytes + kPngRowSlack;
  const auto paeth = [](Pixel a, Pixel b, Pixel c) HWY_ATTR { return Paeth(a, b, c); };
  switch (filter) {
    case PngFilter::kNone:
      std::memcpy(row, rows.filtered + 1, rows.row_bytes);
      return;
    case PngFilter::kSub:
      return RestoreByPixel<1>(rows, [](Pixel left, Pixel, Pixel) HWY_ATTR { return left; });
    case PngFilter::kUp:
      return AddRow(rows.filtered + 1, rows.restored, rows.row_bytes, row);
    case PngFilter::kAverage:
      return RestoreByPixel<1>(rows, [](Pixel left, Pixel above, Pixel) HWY_ATTR {
        return hn::ShiftRight<1>(hn::Add(left, above));
      });
    case PngFilter::kPaeth:
      static_assert(kMaxPaethRows == 3);
      if (count == 1) return RestoreByPixel<1>(rows, paeth);
      return count == 2 ? RestoreByPixel<2>(rows, paeth) : RestoreByPixel<3>(rows, paeth);
  }
}

}  // namespace stillmap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stillmap {

HWY_EXPORT(Unfilter);

void UnfilterRows(PngFilter filter, const PngRows& rows, int count) {
  HWY_DYNAMIC_DISPATCH(Unfilter)(filter, rows, count);
}

}  // namespace stillmap
#endif
