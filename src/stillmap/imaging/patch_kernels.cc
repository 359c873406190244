#include "stillmap/imaging/patch_kernels.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stillmap/imaging/patch_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stillmap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kPatchSide>;
using Integers = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;

constexpr int kBorderedSide = kPatchSide + 2;
constexpr int kBorderedArea = kBorderedSide * kBorderedSide;
constexpr int kPaddedArea = (kBorderedArea + kPatchSide - 1) / kPatchSide * kPatchSide;
using BorderedPlane = std::array<float, kPaddedArea>;

// Each sample's column (or row) from the centre. The padding samples the centre.
constexpr BorderedPlane Offsets(bool rows) {
  BorderedPlane offsets{};
  for (int i = 0; i < kBorderedArea; ++i) {
    const int index = rows ? i / kBorderedSide : i % kBorderedSide;
    offsets[i] = static_cast<float>(index) - (kBorderedSide - 1) / 2.0F;
  }
  return offsets;
}
constexpr BorderedPlane kColumnOffsets = Offsets(false);
constexpr BorderedPlane kRowOffsets = Offsets(true);

HWY_INLINE int LaneCount() { return static_cast<int>(hn::Lanes(Floats())); }
HWY_INLINE Vector Splat(float value) { return hn::Set(Floats(), value); }
HWY_INLINE Vector Get(const float* values) { return hn::LoadU(Floats(), values); }
HWY_INLINE float Sum(Vector lanes) { return hn::GetLane(hn::SumOfLanes(Floats(), lanes)); }
HWY_INLINE Vector Lerp(Vector from, Vector to, Vector share) {
  return hn::MulAdd(hn::Sub(to, from), share, from);
}

HWY_INLINE float Dot(const Patch::Plane& a, const Patch::Plane& b) {
  Vector sum = Splat(0);
  for (int i = 0; i < kPatchArea; i += LaneCount()) sum = hn::MulAdd(Get(&a[i]), Get(&b[i]), sum);
  return Sum(sum);
}

HWY_INLINE void RemoveMean(Patch::Plane& plane) {
  Vector sum = Splat(0);
  for (int i = 0; i < kPatchArea; i += LaneCount()) sum = hn::Add(sum, Get(&plane[i]));
  const Vector mean = Splat(Sum(sum) / kPatchArea);
  for (int i = 0; i < kPatchArea; i += LaneCount()) {
    hn::StoreU(hn::Sub(Get(&plane[i]), mean), Floats(), &plane[i]);
  }
}

HWY_INLINE void RemoveGainAndBias(const Patch& patch, Patch::Plane& gradient) {
  RemoveMean(gradient);
  const Vector share = Splat(patch.energy > 0 ? Dot(gradient, patch.values) / patch.energy : 0);
  for (int i = 0; i < kPatchArea; i += LaneCount()) {
    hn::StoreU(hn::NegMulAdd(share, Get(&patch.values[i]), Get(&gradient[i])), Floats(),
               &gradient[i]);
  }
}

// The four pixels around each sample are fetched one by one, since gathering instructions are
// several times slower on AMD's processors and on many of Intel's.
HWY_INLINE void SampleBilinear(const std::uint8_t* pixels, int stride, const PatchPlacement& at,
                               BorderedPlane& samples) {
  BorderedPlane right_shares;
  BorderedPlane down_shares;
  std::array<std::int32_t, kPaddedArea> words;
  for (int i = 0; i < kPaddedArea; i += LaneCount()) {
    const Vector u = Get(&kColumnOffsets[i]);
    const Vector v = Get(&kRowOffsets[i]);
    const Vector x = hn::MulAdd(Splat(at.xu), u, hn::MulAdd(Splat(at.xv), v, Splat(at.x)));
    const Vector y = hn::MulAdd(Splat(at.yu), u, hn::MulAdd(Splat(at.yv), v, Splat(at.y)));
    const auto column = hn::ConvertTo(Integers(), x);
    const auto row = hn::ConvertTo(Integers(), y);
    hn::StoreU(hn::Add(hn::Mul(row, hn::Set(Integers(), stride)), column), Integers(), &words[i]);
    hn::StoreU(hn::Sub(x, hn::ConvertTo(Floats(), column)), Floats(), &right_shares[i]);
    hn::StoreU(hn::Sub(y, hn::ConvertTo(Floats(), row)), Floats(), &down_shares[i]);
  }
  for (std::int32_t& word : words) {
    const std::uint8_t* const upper = pixels + word;
    auto* const square = reinterpret_cast<std::uint8_t*>(&word);
    std::memcpy(square, upper, 2);
    std::memcpy(square + 2, upper + stride, 2);
  }
  for (int i = 0; i < kPaddedArea; i += LaneCount()) {
    const auto square = hn::LoadU(Integers(), &words[i]);
    const auto grey = [](auto shifted) HWY_ATTR {
      return hn::ConvertTo(Floats(), hn::And(shifted, hn::Set(Integers(), UINT8_MAX)));
    };
    const Vector right = Get(&right_shares[i]);
    const Vector upper = Lerp(grey(square), grey(hn::ShiftRight<8>(square)), right);
    const Vector lower =
        Lerp(grey(hn::ShiftRight<16>(square)), grey(hn::ShiftRight<24>(square)), right);
    hn::StoreU(Lerp(upper, lower, Get(&down_shares[i])), Floats(), &samples[i]);
  }
}

void Sample(const std::uint8_t* pixels, int stride, const PatchPlacement& at, Patch& patch) {
  BorderedPlane samples;
  SampleBilinear(pixels, stride, at, samples);
  for (int i = 0; i < kPatchArea; i += LaneCount()) {
    const float* centre = &samples[(i / kPatchSide + 1) * kBorderedSide + i % kPatchSide + 1];
    const auto slope = [&](int step) HWY_ATTR {
      return hn::Mul(hn::Sub(Get(centre + step), Get(centre - step)), Splat(0.5F));
    };
    hn::StoreU(Get(centre), Floats(), &patch.values[i]);
    hn::StoreU(slope(1), Floats(), &patch.dx[i]);
    hn::StoreU(slope(kBorderedSide), Floats(), &patch.dy[i]);
  }
  RemoveMean(patch.values);
  patch.energy = Dot(patch.values, patch.values);
  RemoveGainAndBias(patch, patch.dx);
  RemoveGainAndBias(patch, patch.dy);
  patch.dx_dx = Dot(patch.dx, patch.dx);
  patch.dx_dy = Dot(patch.dx, patch.dy);
  patch.dy_dy = Dot(patch.dy, patch.dy);
}

HWY_INLINE Vector LoadBytes(const std::uint8_t* bytes) {
  const hn::Rebind<std::uint8_t, Floats> narrow;
  return hn::ConvertTo(Floats(), hn::PromoteTo(Integers(), hn::LoadU(narrow, bytes)));
}

PatchCorrelation Correlate(const Patch& patch, const std::uint8_t* corner, int stride,
                           float fraction_x, float fraction_y) {
  // Any offset cancels; one near the mean keeps the sum of squares precise.
  const int centre = kPatchSide / 2 * (stride + 1);
  const Vector offset = Splat(corner[centre]);
  Vector sum = Splat(0);
  Vector squares = sum;
  Vector values = sum;
  Vector dx = sum;
  Vector dy = sum;
  for (int x = 0; x < kPatchSide; x += LaneCount()) {
    const auto along = [&](int y) HWY_ATTR {
      const std::uint8_t* left = corner + y * stride + x;
      return hn::Sub(Lerp(LoadBytes(left), LoadBytes(left + 1), Splat(fraction_x)), offset);
    };
    Vector upper = along(0);
    for (int y = 0; y < kPatchSide; ++y) {
      const Vector lower = along(y + 1);
      const Vector window = Lerp(upper, lower, Splat(fraction_y));
      const int i = y * kPatchSide + x;
      sum = hn::Add(sum, window);
      squares = hn::MulAdd(window, window, squares);
      values = hn::MulAdd(window, Get(&patch.values[i]), values);
      dx = hn::MulAdd(window, Get(&patch.dx[i]), dx);
      dy = hn::MulAdd(window, Get(&patch.dy[i]), dy);
      upper = lower;
    }
  }
  const float total = Sum(sum);
  return {Sum(squares) - total * total / kPatchArea, Sum(values), Sum(dx), Sum(dy)};
}

}  // namespace stillmap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stillmap {

HWY_EXPORT(Sample);
HWY_EXPORT(Correlate);

void SamplePatchUnchecked(const std::uint8_t* pixels, int stride, const PatchPlacement& placement,
                          Patch& patch) {
  HWY_DYNAMIC_DISPATCH(Sample)(pixels, stride, placement, patch);
}

PatchCorrelation CorrelatePatchUnchecked(const Patch& patch, const std::uint8_t* corner, int stride,
                                         float fraction_x, float fraction_y) {
  return HWY_DYNAMIC_DISPATCH(Correlate)(patch, corner, stride, fraction_x, fraction_y);
}

}  // namespace stillmap
#endif
