#include "stillmap/imaging/projection_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stillmap/imaging/projection_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stillmap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// The steps are those of Camera::Project in their order, so that both round alike.
void ProjectPoints(const PinholeView& view, int count, PointBatch& points) {
  const hn::CappedTag<double, 8> tag;
  const PinholeView c = view;
  const auto all = [&](double value) HWY_ATTR { return hn::Set(tag, value); };
  const auto scale = [&](double factor, auto values)
                         HWY_ATTR { return hn::Mul(all(factor), values); };
  for (int i = 0; i < count; i += static_cast<int>(hn::Lanes(tag))) {
    const auto term = [&](int entry, const PointBatch::Values& values)
                          HWY_ATTR { return scale(c.rotation[entry], hn::Load(tag, &values[i])); };
    const auto moved = [&](int axis) HWY_ATTR {
      const auto a = term(axis, points.x);
      const auto b = term(3 + axis, points.y);
      const auto d = term(6 + axis, points.z);
      const auto turned = axis < 2 ? hn::Add(hn::Add(a, b), d) : hn::Add(a, hn::Add(b, d));
      return hn::Add(turned, all(c.translation[axis]));
    };
    const auto depth = moved(2);
    const auto inverse = hn::Div(all(1), depth);
    const auto x = hn::Mul(moved(0), inverse);
    const auto y = hn::Mul(moved(1), inverse);
    const auto r2 = hn::Add(hn::Mul(x, x), hn::Mul(y, y));
    auto radial = all(c.k3);
    for (const double k : {c.k2, c.k1, 1.0}) radial = hn::Add(all(k), hn::Mul(r2, radial));
    const auto distorted = [&](auto own, double mixed, double square) HWY_ATTR {
      return hn::Add(hn::Add(hn::Mul(own, radial), hn::Mul(scale(2 * mixed, x), y)),
                     scale(square, hn::Add(r2, hn::Mul(scale(2, own), own))));
    };
    hn::Store(hn::Add(scale(c.fx, distorted(x, c.p1, c.p2)), all(c.cx)), tag, &points.x[i]);
    hn::Store(hn::Add(scale(c.fy, distorted(y, c.p2, c.p1)), all(c.cy)), tag, &points.y[i]);
    const auto is_seen = hn::And(hn::Gt(depth, all(0)), hn::Le(r2, all(c.max_radius_squared)));
    hn::Store(hn::IfThenElseZero(is_seen, depth), tag, &points.z[i]);
  }
}

}  // namespace stillmap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stillmap {

HWY_EXPORT(ProjectPoints);

void ProjectThroughPinhole(const PinholeView& view, int count, PointBatch& points) {
  HWY_DYNAMIC_DISPATCH(ProjectPoints)(view, count, points);
}

}  // namespace stillmap
#endif
