#include "stillmap/imaging/range_kernels.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stillmap/imaging/range_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stillmap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t kMaxRayLanes = 16;

HWY_INLINE void CastLanes(const float* points, const float* matrix, std::int32_t* cells,
                          float* ranges) {
  const hn::CappedTag<float, kMaxRayLanes> d;
  const hn::RebindToSigned<decltype(d)> whole;
  auto from_x = hn::Zero(d);
  auto from_y = hn::Zero(d);
  auto from_z = hn::Zero(d);
  hn::LoadInterleaved3(d, points, from_x, from_y, from_z);
  const auto moved = [&](const float* row) HWY_ATTR {
    return hn::MulAdd(hn::Set(d, row[0]), from_x,
                      hn::MulAdd(hn::Set(d, row[1]), from_y,
                                 hn::MulAdd(hn::Set(d, row[2]), from_z, hn::Set(d, row[3]))));
  };
  const auto x = moved(matrix);
  const auto y = moved(matrix + 4);
  const auto z = moved(matrix + 8);
  const auto tiny = hn::Set(d, 1e-6F);
  const auto range = hn::Sqrt(hn::MulAdd(x, x, hn::MulAdd(y, y, hn::MulAdd(z, z, tiny))));
  const auto slant = hn::Div(y, hn::Add(hn::Add(hn::Abs(x), hn::Abs(y)), tiny));
  const auto quarters = hn::IfThenElse(hn::Lt(x, hn::Zero(d)), hn::Sub(hn::Set(d, 3), slant),
                                       hn::Add(hn::Set(d, 1), slant));
  const auto index = [&](auto value, float scale, int count) HWY_ATTR {
    const auto raw = hn::ConvertTo(whole, hn::Mul(value, hn::Set(d, scale)));
    return hn::Max(hn::Min(raw, hn::Set(whole, count - 1)), hn::Zero(whole));
  };
  const auto column = index(quarters, kRangeColumns / 4.F, kRangeColumns);
  const auto row = index(hn::Add(hn::Div(z, range), hn::Set(d, 1)), kRangeRows / 2.F, kRangeRows);
  hn::StoreU(hn::Add(hn::Mul(row, hn::Set(whole, kRangeColumns)), column), whole, cells);
  hn::StoreU(range, d, ranges);
}

void CastRays(const float* points, std::size_t count, const float* matrix, std::int32_t* cells,
              float* ranges) {
  const std::size_t lanes = hn::Lanes(hn::CappedTag<float, kMaxRayLanes>());
  std::size_t i = 0;
  for (; i + lanes <= count; i += lanes) CastLanes(points + 3 * i, matrix, cells + i, ranges + i);
  if (i == count) return;
  std::array<float, 3 * kMaxRayLanes> last_points{};
  std::array<std::int32_t, kMaxRayLanes> last_cells{};
  std::array<float, kMaxRayLanes> last_ranges{};
  std::copy(points + 3 * i, points + 3 * count, last_points.begin());
  CastLanes(last_points.data(), matrix, last_cells.data(), last_ranges.data());
  std::copy_n(last_cells.begin(), count - i, cells + i);
  std::copy_n(last_ranges.begin(), count - i, ranges + i);
}

template <typename Floats>
HWY_INLINE void CompareLanes(Floats d, const RangeCells& seen, const std::int32_t* cells,
                             const float* ranges, float margin, float share,
                             std::uint8_t* verdicts) {
  const hn::RebindToSigned<Floats> whole;
  const auto own = hn::Sub(hn::LoadU(whole, cells), hn::Set(whole, seen.first));
  const auto inside = hn::Max(hn::Min(own, hn::Set(whole, seen.count - 2)), hn::Zero(whole));
  const auto pairs = hn::GatherOffset(
      whole, reinterpret_cast<const std::int32_t*>(seen.centimetres), hn::Add(inside, inside));
  const auto metres =
      hn::Mul(hn::ConvertTo(d, hn::And(pairs, hn::Set(whole, UINT16_MAX))), hn::Set(d, 0.01F));
  const auto range = hn::LoadU(d, ranges);
  const auto allowed = hn::MulAdd(range, hn::Set(d, share), hn::Set(d, margin));
  const auto one_if_beyond = [&](auto limit) HWY_ATTR {
    return hn::IfThenElseZero(hn::RebindMask(whole, hn::Gt(metres, limit)), hn::Set(whole, 1));
  };
  const hn::Rebind<std::uint8_t, Floats> bytes;
  const auto verdict = hn::Add(one_if_beyond(hn::Max(hn::Sub(range, allowed), hn::Zero(d))),
                               one_if_beyond(hn::Add(range, allowed)));
  hn::StoreU(hn::DemoteTo(bytes, verdict), bytes, verdicts);
}

void CompareRays(const RangeCells& seen, const std::int32_t* cells, const float* ranges,
                 std::size_t count, float margin, float share, std::uint8_t* verdicts) {
  const hn::CappedTag<float, kMaxRayLanes> d;
  std::size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    CompareLanes(d, seen, cells + i, ranges + i, margin, share, verdicts + i);
  }
  for (; i < count; ++i) {
    CompareLanes(hn::CappedTag<float, 1>(), seen, cells + i, ranges + i, margin, share,
                 verdicts + i);
  }
}

}  // namespace stillmap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stillmap {

HWY_EXPORT(CastRays);
HWY_EXPORT(CompareRays);

void CompareRanges(const RangeCells& seen, const std::int32_t* cells, const float* ranges,
                   std::size_t count, float margin, float share, std::uint8_t* verdicts) {
  HWY_DYNAMIC_DISPATCH(CompareRays)(seen, cells, ranges, count, margin, share, verdicts);
}

void FindRangeCells(const float* points, std::size_t count, const float* matrix,
                    std::int32_t* cells, float* ranges) {
  HWY_DYNAMIC_DISPATCH(CastRays)(points, count, matrix, cells, ranges);
}

}  // namespace stillmap
#endif
