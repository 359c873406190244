#include "stillmap/objects/object_sightings.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace stillmap {
namespace {

constexpr float kMinObjectScore = 0.4F;
constexpr std::size_t kMinObjectCells = 8;
constexpr float kCutOffTrust = 0.5F;
constexpr float kBackgroundTrust = 0.15F;

// Those that touch in the image, with no jump in depth between them.
std::vector<std::vector<int>> SplitIntoParts(const std::vector<int>& cells,
                                             const RangeData& ranges) {
  const Image<float>& depths = ranges.camera_depths;
  GreyImage is_open(depths.width(), depths.height());
  for (const int cell : cells) is_open[cell] = 1;
  const auto are_joined = [&](float a, float b) {
    return a == 0 || b == 0 || std::abs(a - b) < 2 * ranges.grid.noise().Tolerance(a);
  };
  std::vector<std::vector<int>> parts;
  for (const int seed : cells) {
    if (std::exchange(is_open[seed], 0) == 0) continue;
    std::vector<int>& part = parts.emplace_back(1, seed);
    for (std::size_t next = 0; next < part.size(); ++next) {
      for (int i = 0; i < 9; ++i) {
        const int x = part[next] % depths.width() + i % 3 - 1;
        const int y = part[next] / depths.width() + i / 3 - 1;
        if (!depths.Contains(x, y) || is_open(x, y) == 0 ||
            !are_joined(depths[part[next]], depths(x, y))) {
          continue;
        }
        is_open(x, y) = 0;
        part.push_back(y * depths.width() + x);
      }
    }
    std::ranges::sort(part);
  }
  return parts;
}

bool IsCutOff(std::span<const int> cells, const Grid& grid) {
  return std::ranges::any_of(cells, [&](int cell) {
    const int x = cell % grid.width();
    const int y = cell / grid.width();
    return x == 0 || y == 0 || x == grid.width() - 1 || y == grid.height() - 1;
  });
}

// Networks find one thing twice: as a whole and in part, or under two classes.
bool Repeats(const std::vector<int>& cells, const std::vector<int>& stronger, bool is_same_class) {
  std::vector<int> common;
  std::ranges::set_intersection(cells, stronger, std::back_inserter(common));
  const auto [smaller, larger] = std::minmax({cells.size(), stronger.size()});
  return 10 * common.size() > 6 * (is_same_class ? smaller : larger);
}

}  // namespace

std::vector<ObjectSighting> FindObjectSightings(const Detections& detections,
                                                std::span<const ClassUse> classes,
                                                const RgbdImage& rgbd, const RangeData& ranges) {
  std::vector<ObjectSighting> sightings;
  std::vector<std::pair<int, std::vector<int>>> taken;
  for (int index = 0; index < std::ssize(detections); ++index) {
    const Detection& detection = detections[index];
    if (!classes[detection.class_id].is_object || detection.score < kMinObjectScore) continue;
    std::vector<int> cells = CellsOf(detection, ranges.grid, ranges.camera_depths);
    const auto is_repeated = [&](const auto& other) {
      return Repeats(cells, other.second, other.first == detection.class_id);
    };
    if (std::ranges::any_of(taken, is_repeated)) continue;
    taken.emplace_back(detection.class_id, cells);

    for (std::vector<int>& part :
         detection.may_be_several ? SplitIntoParts(cells, ranges) : std::vector(1, cells)) {
      const std::size_t moving =
          std::erase_if(part, [&](int cell) { return rgbd[cell].motion > 127; });
      if (part.size() < std::max(moving, kMinObjectCells)) continue;
      std::optional<MeasuredSurface> measured = MeasureSurface(detection, part, ranges);
      if (!measured) continue;
      const float trust = (IsCutOff(part, ranges.grid) ? kCutOffTrust : 1) *
                          (measured->may_be_background ? kBackgroundTrust : 1);
      sightings.push_back(
          {index, detection.class_id, trust * detection.score, std::move(measured->patch)});
    }
  }
  return sightings;
}

}  // namespace stillmap
