#include "stillmap/lidar/gicp_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stillmap/lidar/gicp_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stillmap::lidar::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kPairPadding>;
using Lanes = hn::Vec<Floats>;

HWY_INLINE Lanes Minor(Lanes a, Lanes b, Lanes c, Lanes d) {
  return hn::NegMulAdd(c, d, hn::Mul(a, b));
}

HWY_INLINE Lanes Dot(Lanes ax, Lanes ay, Lanes az, Lanes bx, Lanes by, Lanes bz) {
  return hn::MulAdd(ax, bx, hn::MulAdd(ay, by, hn::Mul(az, bz)));
}

PairSums SumRows(float* first_row, std::size_t column_stride, std::size_t count,
                 const std::array<float, 6>& step, float width) {
  const Floats d;
  constexpr std::size_t kSums = std::tuple_size_v<PairSums>;
  HWY_ALIGN std::array<float, kSums * kPairPadding> totals{};
  for (std::size_t row = 0; row < count; row += hn::Lanes(d)) {
    const auto column = [&](int index) HWY_ATTR {
      return hn::LoadU(d, first_row + index * column_stride + row);
    };
    const auto of_step = [&](int index) HWY_ATTR { return hn::Set(d, step[index]); };
    const Lanes x = column(kArmColumn);
    const Lanes y = column(kArmColumn + 1);
    const Lanes z = column(kArmColumn + 2);
    const Lanes ex =
        hn::Add(hn::Add(column(kResidualColumn), of_step(0)), Minor(of_step(4), z, of_step(5), y));
    const Lanes ey = hn::Add(hn::Add(column(kResidualColumn + 1), of_step(1)),
                             Minor(of_step(5), x, of_step(3), z));
    const Lanes ez = hn::Add(hn::Add(column(kResidualColumn + 2), of_step(2)),
                             Minor(of_step(3), y, of_step(4), x));
    const Lanes xx = column(kInformationColumn);
    const Lanes xy = column(kInformationColumn + 1);
    const Lanes xz = column(kInformationColumn + 2);
    const Lanes yy = column(kInformationColumn + 3);
    const Lanes yz = column(kInformationColumn + 4);
    const Lanes zz = column(kInformationColumn + 5);
    const Lanes gx = Dot(xx, xy, xz, ex, ey, ez);
    const Lanes gy = Dot(xy, yy, yz, ex, ey, ez);
    const Lanes gz = Dot(xz, yz, zz, ex, ey, ez);

    const Lanes square = hn::Set(d, width * width);
    const Lanes root = hn::Div(square, hn::Add(square, Dot(gx, gy, gz, ex, ey, ez)));
    const auto counts = hn::And(hn::FirstN(d, count - row), hn::Gt(xx, hn::Zero(d)));
    const Lanes weight = hn::IfThenElseZero(counts, hn::Mul(root, root));
    hn::StoreU(weight, d, first_row + kWeightColumn * column_stride + row);

    float* total = totals.data();
    const auto add = [&](auto... terms) HWY_ATTR {
      ((hn::Store(hn::MulAdd(weight, terms, hn::Load(d, total)), d, total), total += kPairPadding),
       ...);
    };
    // Row i of the coupling of moves and turns is the arm crossed with row i of the information.
    const Lanes ax = Minor(y, xz, z, xy);
    const Lanes ay = Minor(z, xx, x, xz);
    const Lanes az = Minor(x, xy, y, xx);
    const Lanes bx = Minor(y, yz, z, yy);
    const Lanes by = Minor(z, xy, x, yz);
    const Lanes bz = Minor(x, yy, y, xy);
    const Lanes cx = Minor(y, zz, z, yz);
    const Lanes cy = Minor(z, xz, x, zz);
    const Lanes cz = Minor(x, yz, y, xz);
    add(xx, xy, xz, ax, ay, az, yy, yz, bx, by, bz, zz, cx, cy, cz);
    add(Minor(y, cx, z, bx), Minor(y, cy, z, by), Minor(y, cz, z, bz), Minor(z, ay, x, cy),
        Minor(z, az, x, cz), Minor(x, bz, y, az));
    add(gx, gy, gz, Minor(y, gz, z, gy), Minor(z, gx, x, gz), Minor(x, gy, y, gx));
  }
  PairSums sums{};
  for (std::size_t i = 0; i < kSums; ++i) {
    sums[i] = hn::GetLane(hn::SumOfLanes(d, hn::Load(d, &totals[i * kPairPadding])));
  }
  return sums;
}

}  // namespace stillmap::lidar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stillmap::lidar {

HWY_EXPORT(SumRows);

PairSums SumPairs(float* first_row, std::size_t column_stride, std::size_t count,
                  const std::array<float, 6>& step, float width) {
  return HWY_DYNAMIC_DISPATCH(SumRows)(first_row, column_stride, count, step, width);
}

}  // namespace stillmap::lidar
#endif
