#include "stillmap/robot/space/clearance.h"

namespace stillmap::robot {
namespace {

constexpr float kNoObstacle = 1e12F;

// Squared distances along one line, as the lower envelope of parabolas (Felzenszwalb and
// Huttenlocher, 2012).
class Envelope {
 public:
  void Apply(float* line, int count, std::ptrdiff_t stride) {
    parabolas_.clear();
    for (int i = 0; i < count; ++i) {
      if (line[i * stride] < kNoObstacle) Add({static_cast<float>(i), line[i * stride], 0});
    }
    std::size_t lowest = 0;
    for (int i = 0; i < count && !parabolas_.empty(); ++i) {
      const auto at = static_cast<float>(i);
      while (lowest + 1 < parabolas_.size() && parabolas_[lowest + 1].start < at) ++lowest;
      const Parabola& parabola = parabolas_[lowest];
      line[i * stride] = parabola.height + (at - parabola.vertex) * (at - parabola.vertex);
    }
  }

 private:
  struct Parabola {
    float vertex;
    float height;
    float start;  // From where it is the lowest.
  };

  void Add(Parabola added) {
    for (; !parabolas_.empty(); parabolas_.pop_back()) {
      const Parabola& last = parabolas_.back();
      added.start = (added.vertex + last.vertex +
                     (added.height - last.height) / (added.vertex - last.vertex)) /
                    2;
      if (added.start > last.start) break;
    }
    if (parabolas_.empty()) added.start = -kNoObstacle;
    parabolas_.push_back(added);
  }

  std::vector<Parabola> parabolas_;
};

}  // namespace

Clearance::Clearance(const OddsField& odds, std::span<const Vector3d> points)
    : metres_(odds.lattice) {
  const Lattice& lattice = odds.lattice;
  std::ranges::transform(odds.values, metres_.values.begin(),
                         [](Odds value) { return IsObstacle(value) ? 0 : kNoObstacle; });
  for (const Vector3d& point : points) {
    if (const Vector3i cell = lattice.CellOf(point); lattice.Contains(cell)) metres_[cell] = 0;
  }
  Envelope envelope;
  for (int axis = 0; axis < (lattice.IsFlat() ? 2 : 3); ++axis) {
    Eigen::AlignedBox3i face = lattice.Bounds();
    face.max()[axis] = face.min()[axis];
    ForEachCell(face, [&](const Vector3i& first) {
      envelope.Apply(&metres_[first], lattice.size[axis], lattice.Strides()[axis]);
    });
  }
  const auto side = static_cast<float>(lattice.cell_metres.x());
  for (float& value : metres_.values) value = std::min(side * std::sqrt(value), kFarMetres);
}

Clearance::Sample Clearance::At(const Vector3d& point) const {
  const Lattice& lattice = metres_.lattice;
  const Eigen::Array3d last = lattice.size.cast<double>().array() - 1;
  const Eigen::Array3d free_place =
      point.array() / lattice.cell_metres - 0.5 - lattice.low.cast<double>().array();
  const Eigen::Array3d place = free_place.max(0).min(last);
  const Eigen::Array3i first = place.cast<int>();
  const Eigen::Array3d share = place - first.cast<double>();
  const Eigen::Array3i steps = (place < last).select(lattice.Strides().array(), 0);
  const float* corner = &metres_.values[first.matrix().dot(lattice.Strides())];

  const auto in_layer = [&](const float* at) {
    const double low_rise = at[steps.x()] - at[0];
    const double high_rise = at[steps.y() + steps.x()] - at[steps.y()];
    const double low = at[0] + share.x() * low_rise;
    const double high = at[steps.y()] + share.x() * high_rise;
    return Vector3d(low_rise + share.y() * (high_rise - low_rise), high - low,
                    low + share.y() * (high - low));
  };
  const Vector3d below = in_layer(corner);
  const Vector3d above = steps.z() == 0 ? below : in_layer(corner + steps.z());
  const Vector3d mixed = below + share.z() * (above - below);
  const Eigen::Array3d rises(mixed.x(), mixed.y(), above.z() - below.z());
  return {mixed.z(), (place == free_place).select(rises / lattice.cell_metres, 0)};
}

}  // namespace stillmap::robot
