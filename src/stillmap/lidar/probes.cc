#include "stillmap/lidar/probes.h"

#include <Eigen/LU>

namespace stillmap::lidar {
namespace {

// Flat surfaces get a part for each of three directions, and all else gets these.
constexpr float kPartsOfDetail = 2;
// A direction that less than this share of the surfaces faces cannot fill its part.
constexpr float kRareShare = 0.01F;

}  // namespace

std::vector<Probe> ChooseProbes(std::span<const Eigen::Vector3f> points, float voxel_metres,
                                std::size_t count, SurfelMap& surfels) {
  surfels.Reset(voxel_metres);
  std::vector<std::pair<int, SurfelMap::CellId>> firsts;
  for (int i = 0; i < std::ssize(points); ++i) {
    const SurfelMap::CellId cell = surfels.Add(points[i]);
    if (firsts.empty() || cell > firsts.back().second) firsts.emplace_back(i, cell);
  }
  surfels.Settle();

  Eigen::Matrix3f normals =
      kRareShare * static_cast<float>(firsts.size() + 1) * Eigen::Matrix3f::Identity();
  float details = 0;
  for (const auto& [index, cell] : firsts) {
    if (const VoxelShape* const flat = surfels.FlatShapeOf(cell)) {
      normals += flat->axis * flat->axis.transpose();
    } else {
      ++details;
    }
  }
  const float part = static_cast<float>(count) / (3 + kPartsOfDetail);
  const Eigen::Matrix3f rarity = part * normals.inverse();
  std::vector<Probe> probes;
  probes.reserve(count);
  for (const auto& [index, cell] : firsts) {
    const VoxelShape* const flat = surfels.FlatShapeOf(cell);
    const float chance =
        flat != nullptr ? flat->axis.dot(rarity * flat->axis) : part * kPartsOfDetail / details;
    if (static_cast<float>(KeyHash()(index + 1) & UINT16_MAX) >= chance * UINT16_MAX) continue;
    probes.push_back(
        {points[index], 0, flat != nullptr ? *flat : surfels.MeasureShape(cell), index});
  }
  return probes;
}

std::vector<Probe> FewOf(std::span<const Probe> probes, std::size_t count) {
  std::vector<Probe> few;
  for (std::size_t i = 0; i < probes.size(); i += probes.size() / count + 1) {
    few.push_back(probes[i]);
  }
  return few;
}

}  // namespace stillmap::lidar
