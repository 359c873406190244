#include "stillmap/lidar/intensity_filter.h"

#include "stillmap/core/quantile.h"
#include "stillmap/lidar/scene_scale.h"

namespace stillmap::lidar {
namespace {

constexpr float kGroundBandMetres = 0.05F;
constexpr float kGroundBandByRange = 0.01F;
constexpr float kLevelCosine = 0.95F;
// A pane mirrors the floor onto the floor's own plane, but far darker than any floor around.
constexpr float kDarkShareOfGround = 0.2F;

class GroundTest {
 public:
  GroundTest(const PlacedScan& scan, IntensityFilter filter) : scan_(scan), filter_(filter) {
    std::vector<float> values;
    // By beams, not by voxels, of which far reflections fill most.
    const std::vector<int>& owners = scan.thin.owners;
    for (std::size_t i = 0; i < owners.size(); i += SampleStrideOf(owners.size())) {
      if (owners[i] >= 0 && IsLow(owners[i])) values.push_back(Brightness(owners[i]));
    }
    if (scan.ground.was_seen && !values.empty()) {
      min_brightness_ = kDarkShareOfGround * Median(std::move(values));
    }
  }

  bool Spares(std::size_t index) const {
    if (filter_ == IntensityFilter::kPlain) return false;
    if (IsLow(index) && Brightness(index) < min_brightness_) return false;
    return filter_ == IntensityFilter::kNormal ? IsLevel(index) : IsLow(index);
  }

 private:
  float RangeOf(std::size_t index) const { return scan_.thin.points[index].norm(); }

  // Where no ground is known, anything below the sensor may be.
  bool IsLow(std::size_t index) const {
    return scan_.ground.HeightOf(scan_.points[index]) <
           kGroundBandMetres + kGroundBandByRange * RangeOf(index);
  }

  bool IsLevel(std::size_t index) const {
    const SurfelMap& surfels = scan_.own_surfels;
    const std::optional<SurfelMap::CellId> cell =
        surfels.Nearest(scan_.thin.points[index], Reach::kNear);
    if (!cell) return false;
    const VoxelShape* const known = surfels.KnownShapeOf(*cell);
    const VoxelShape shape = known != nullptr ? *known : surfels.MeasureShape(*cell);
    const Eigen::Vector3d normal =
        scan_.path.MiddleOf(scan_.path.SliceAt(scan_.thin.seconds[index])).rotation *
        shape.axis.cast<double>();
    return shape.IsSurface() && std::abs(normal.cast<float>().dot(scan_.ground.up)) > kLevelCosine;
  }

  // On level ground, a beam's cosine of incidence falls with its range.
  float Brightness(std::size_t index) const {
    return scan_.thin.intensities[index] * RangeOf(index);
  }

  const PlacedScan& scan_;
  IntensityFilter filter_;
  float min_brightness_ = 0;
};

}  // namespace

void MarkReflections(const PlacedScan& scan, IntensityFilter filter, std::span<const Pane> panes,
                     std::span<PointClass> classes) {
  const bool needs_glass = filter == IntensityFilter::kGeometric;
  if (filter == IntensityFilter::kOff || (needs_glass && panes.empty())) return;
  const Eigen::Vector3f sensor = scan.path.Middle().translation.cast<float>();
  const std::vector<float>& intensities = scan.thin.intensities;
  const GroundTest ground(scan, filter);
  for (std::size_t i = 0; i < intensities.size(); ++i) {
    const auto hides = [&](const Pane& pane) {
      return pane.Separates(sensor, scan.points[i], scan.thin.voxel_metres);
    };
    if (intensities[i] < scan.thin.weak_intensity &&
        (!needs_glass || std::ranges::any_of(panes, hides)) && !ground.Spares(i)) {
      classes[i] = PointClass::kReflection;
    }
  }
}

}  // namespace stillmap::lidar
