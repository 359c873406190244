#include "stillmap/lidar/thin_tops.h"

#include <map>
#include "stillmap/lidar/scene_scale.h"

namespace stillmap::lidar {
namespace {

constexpr float kHighestTopMetres = 1.2F;
constexpr float kMaxTopThicknessMetres = 0.12F;
constexpr int kMinPointsOnTop = 4;

// The heights of the points that are not still, over a patch of ground.
struct HeightSpan {
  float lowest = INFINITY;
  float highest = -INFINITY;
  int count = 0;

  void Add(const HeightSpan& other) {
    lowest = std::min(lowest, other.lowest);
    highest = std::max(highest, other.highest);
    count += other.count;
  }
};

using HeightSpans = std::map<std::pair<long, long>, HeightSpan>;

bool IsTop(const HeightSpans& spans, const HeightSpans::key_type& cell) {
  HeightSpan around;
  for (int i = 0; i < 9; ++i) {
    const auto other = spans.find({cell.first + i % 3 - 1, cell.second + i / 3 - 1});
    if (other != spans.end()) around.Add(other->second);
  }
  return around.count >= kMinPointsOnTop && around.highest < kHighestTopMetres &&
         around.highest - around.lowest < kMaxTopThicknessMetres;
}

}  // namespace

void DropMovers(Submap& submap) {
  const Eigen::Matrix3f level = submap.ground.LevelFromOwn().rotation.cast<float>();
  HeightSpans spans;
  std::vector<std::pair<SubmapPoint*, HeightSpans::key_type>> candidates;
  for (SubmapPoint& point : submap.points) {
    if (point.IsStill() || !submap.ground.was_seen) continue;
    const float height = submap.ground.HeightOf(submap.PositionOf(point));
    if (height < kAboveGroundMetres) continue;
    const Eigen::Vector3f place = level * submap.PositionOf(point) / submap.voxel_metres;
    candidates.emplace_back(&point, std::pair(std::lrint(place.x()), std::lrint(place.y())));
    spans[candidates.back().second].Add({height, height, 1});
  }
  for (const auto& [point, cell] : candidates) {
    if (IsTop(spans, cell)) point->credit = SubmapPoint::kOnThinTop;
  }
  std::erase_if(submap.points, [](const SubmapPoint& point) {
    return !point.IsStill() && point.credit != SubmapPoint::kOnThinTop;
  });
}

}  // namespace stillmap::lidar
