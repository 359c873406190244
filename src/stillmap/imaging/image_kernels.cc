#include "stillmap/imaging/image_kernels.h"

#include <algorithm>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stillmap/imaging/image_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stillmap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Calls `step(tag, index)` for whole vectors, then for single lanes.
template <typename Lane, typename Step>
HWY_INLINE void ForEachVector(int begin, int end, const Step& step) {
  const hn::ScalableTag<Lane> wide;
  const int lanes = static_cast<int>(hn::Lanes(wide));
  int index = begin;
  for (; index + lanes <= end; index += lanes) step(wide, index);
  for (; index < end; ++index) step(hn::CappedTag<Lane, 1>(), index);
}

template <typename Tag>
HWY_INLINE auto LoadWidened(Tag tag, const std::uint8_t* bytes) {
  return hn::PromoteTo(tag, hn::LoadU(hn::Rebind<std::uint8_t, Tag>(), bytes));
}

template <typename Tag>
HWY_INLINE void StoreNarrowed(hn::Vec<Tag> words, Tag, std::uint8_t* bytes) {
  const hn::Rebind<std::uint8_t, Tag> narrow;
  hn::StoreU(hn::DemoteTo(narrow, hn::BitCast(hn::RebindToSigned<Tag>(), words)), narrow, bytes);
}

void GreyPixels(const std::uint8_t* rgb, int count, std::uint8_t* grey) {
  ForEachVector<std::uint16_t>(0, count, [&](auto tag, int i) HWY_ATTR {
    const hn::Rebind<std::uint8_t, decltype(tag)> bytes;
    auto red = hn::Zero(bytes);
    auto green = red;
    auto blue = red;
    hn::LoadInterleaved3(bytes, rgb + 3 * i, red, green, blue);
    const auto share = [&](auto channel, std::uint16_t weight) HWY_ATTR {
      return hn::Mul(hn::PromoteTo(tag, channel), hn::Set(tag, weight));
    };
    const auto sum = hn::Add(hn::Add(share(red, 77), share(green, 150)),
                             hn::Add(share(blue, 29), hn::Set(tag, 128)));
    StoreNarrowed(hn::ShiftRight<8>(sum), tag, grey + i);
  });
}

void HalveRow(const std::uint8_t* upper, const std::uint8_t* lower, int count, std::uint8_t* half) {
  ForEachVector<std::uint16_t>(0, count, [&](auto tag, int x) HWY_ATTR {
    const auto pair_sums = [&](const std::uint8_t* row) HWY_ATTR {
      const hn::Rebind<std::uint8_t, decltype(tag)> bytes;
      auto left = hn::Zero(bytes);
      auto right = left;
      hn::LoadInterleaved2(bytes, row + 2 * x, left, right);
      return hn::Add(hn::PromoteTo(tag, left), hn::PromoteTo(tag, right));
    };
    const auto sum = hn::Add(hn::Add(pair_sums(upper), pair_sums(lower)), hn::Set(tag, 2));
    StoreNarrowed(hn::ShiftRight<2>(sum), tag, half + x);
  });
}

// Writes three rows of `width`: the products xx, xy and yy of central differences.
void GradientProductsRow(const std::uint8_t* row, int width, float* products) {
  ForEachVector<float>(1, width - 1, [&](auto tag, int x) HWY_ATTR {
    const hn::RebindToSigned<decltype(tag)> integers;
    const auto difference = [&](int step) HWY_ATTR {
      return hn::ConvertTo(tag, hn::Sub(LoadWidened(integers, row + x + step),
                                        LoadWidened(integers, row + x - step)));
    };
    const auto dx = difference(1);
    const auto dy = difference(width);
    hn::StoreU(hn::Mul(dx, dx), tag, products + x);
    hn::StoreU(hn::Mul(dx, dy), tag, products + width + x);
    hn::StoreU(hn::Mul(dy, dy), tag, products + 2 * width + x);
  });
}

// `products` holds a window's rows from GradientProductsRow, and after them room for their sum.
void CornerStrengthRow(float* products, int width, float* strength) {
  const int stride = 3 * width;
  const auto window_sum = [](auto tag, const float* first, int step) HWY_ATTR {
    auto sum = hn::LoadU(tag, first);
    for (int i = 1; i < kCornerWindow; ++i) sum = hn::Add(sum, hn::LoadU(tag, first + i * step));
    return sum;
  };
  float* columns = products + kCornerWindow * stride;
  ForEachVector<float>(0, stride, [&](auto tag, int x) HWY_ATTR {
    hn::StoreU(window_sum(tag, products + x, stride), tag, columns + x);
  });
  ForEachVector<float>(kCornerBorder, width - kCornerBorder, [&](auto tag, int x) HWY_ATTR {
    const float* first = columns + x - kCornerWindow / 2;
    const auto xx = window_sum(tag, first, 1);
    const auto xy = window_sum(tag, first + width, 1);
    const auto yy = window_sum(tag, first + 2 * width, 1);
    const auto gap = hn::Sub(xx, yy);
    const auto twice_xy = hn::Add(xy, xy);
    const auto root = hn::Sqrt(hn::MulAdd(gap, gap, hn::Mul(twice_xy, twice_xy)));
    // Halves for the eigenvalue, and for each of the two central differences.
    const auto scale = hn::Set(tag, 0.125F / (kCornerWindow * kCornerWindow));
    hn::StoreU(hn::Mul(hn::Sub(hn::Add(xx, yy), root), scale), tag, strength + x);
  });
}

}  // namespace stillmap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stillmap {

HWY_EXPORT(GreyPixels);
HWY_EXPORT(HalveRow);
HWY_EXPORT(GradientProductsRow);
HWY_EXPORT(CornerStrengthRow);

void ConvertToGrey(const ColourImage& colour, GreyImage& grey) {
  grey.Resize(colour.width(), colour.height());
  const auto* rgb = reinterpret_cast<const std::uint8_t*>(colour.row(0));
  HWY_DYNAMIC_DISPATCH(GreyPixels)(rgb, colour.size(), grey.row(0));
}

void Halve(const GreyImage& image, GreyImage& half) {
  half.Resize(image.width() / 2, image.height() / 2);

  for (int y = 0; y < half.height(); ++y) {
    HWY_DYNAMIC_DISPATCH(HalveRow)(image.row(2 * y), image.row(2 * y + 1), half.width(),
                                   half.row(y));
  }
}

const Image<float>& CornerStrength::Compute(const GreyImage& image) {
  const int width = image.width();
  products_.Assign(3 * width, kCornerWindow + 1, 0);
  strength_.Assign(width, image.height(), 0);
  for (int y = 1; y < image.height() - 1; ++y) {
    HWY_DYNAMIC_DISPATCH(GradientProductsRow)(image.row(y), width,
                                              products_.row(y % kCornerWindow));
    if (y < kCornerWindow) continue;
    float* centre_row = strength_.row(y - kCornerWindow / 2);
    HWY_DYNAMIC_DISPATCH(CornerStrengthRow)(products_.row(0), width, centre_row);
  }
  return strength_;
}

}  // namespace stillmap
#endif
