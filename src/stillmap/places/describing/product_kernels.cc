#include "stillmap/places/describing/product_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stillmap/places/describing/product_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stillmap::places::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Two vectors by four columns keep eight sums in registers.
void Multiply(const float* left, const float* right, int rows, int depth, int columns,
              float* product) {
  const hn::CappedTag<float, kProductRows / 2> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  using Vector = decltype(hn::Zero(d));
  for (int row = 0; row < rows; row += 2 * lanes) {
    for (int column = 0; column < columns; column += kProductColumns) {
      Vector a0 = hn::Zero(d), a1 = a0, a2 = a0, a3 = a0, b0 = a0, b1 = a0, b2 = a0, b3 = a0;
      for (int k = 0; k < depth; ++k) {
        const Vector upper = hn::LoadU(d, left + k * rows + row);
        const Vector lower = hn::LoadU(d, left + k * rows + row + lanes);
        const auto add = [&](int offset, Vector& a, Vector& b) HWY_ATTR {
          const Vector factor = hn::Set(d, right[(column + offset) * depth + k]);
          a = hn::MulAdd(upper, factor, a);
          b = hn::MulAdd(lower, factor, b);
        };
        add(0, a0, b0);
        add(1, a1, b1);
        add(2, a2, b2);
        add(3, a3, b3);
      }
      const auto store = [&](int offset, const Vector& a, const Vector& b) HWY_ATTR {
        hn::StoreU(a, d, product + (column + offset) * rows + row);
        hn::StoreU(b, d, product + (column + offset) * rows + row + lanes);
      };
      store(0, a0, b0);
      store(1, a1, b1);
      store(2, a2, b2);
      store(3, a3, b3);
    }
  }
}

}  // namespace stillmap::places::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stillmap::places {

HWY_EXPORT(Multiply);

void MultiplyBlocks(const float* left, const float* right, int rows, int depth, int columns,
                    float* product) {
  HWY_DYNAMIC_DISPATCH(Multiply)(left, right, rows, depth, columns, product);
}

}  // namespace stillmap::places
#endif
