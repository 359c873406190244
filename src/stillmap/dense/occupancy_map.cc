#include "stillmap/dense/occupancy_map.h"

#include <map>
#include <set>

#include "stillmap/core/rig.h"

namespace stillmap {
namespace {

constexpr float kOccupancyMetres = 0.05F;
// Lower things are rugs and noise, and higher ones are passed under.
constexpr float kLowestObstacleMetres = 0.1F;
constexpr float kHighestObstacleMetres = 1.5F;
// The top of a table or a desk begins below this. What is higher counts only if it is seen.
constexpr float kHighestProofMetres = 0.75F;
constexpr int kMaxGridSide = 16'384;

Occupancy OccupancyOf(Space space) {
  if (space == Space::kOccupied) return Occupancy::kOccupied;
  return space >= Space::kCleared ? Occupancy::kFree : Occupancy::kUnknown;
}

// What the voxels over one cell of the floor show.
struct Column {
  std::uint8_t clear_layers = 0;  // Of those that must be.
  bool is_seen_empty : 1 = false;
  bool is_cleared : 1 = false;
  bool is_suspect : 1 = false;
  bool is_occupied : 1 = false;

  void Add(Space space, bool must_be_clear) {
    is_occupied |= space == Space::kOccupied;
    is_suspect |= space == Space::kSuspect;
    is_cleared |= space == Space::kCleared;
    if (!must_be_clear) return;
    is_seen_empty |= space >= Space::kCleared;
    if (space >= Space::kNoReturn) ++clear_layers;
  }
};

bool IsFree(const Image<Column>& columns, int x, int y, int proof_layers) {
  const Column& column = columns(x, y);
  if (column.clear_layers < proof_layers || !column.is_seen_empty || column.is_suspect) {
    return false;
  }
  if (!column.is_cleared) return true;
  // The thin parts of a thing, such as a plant's leaves, are missed more often than they are seen.
  for (int v = std::max(y - 1, 0); v <= std::min(y + 1, columns.height() - 1); ++v) {
    for (int u = std::max(x - 1, 0); u <= std::min(x + 1, columns.width() - 1); ++u) {
      if (columns(u, v).is_occupied || columns(u, v).is_suspect) return false;
    }
  }
  return true;
}

void FreeCircle(const Eigen::Array2f& centre, float radius, Image<Occupancy>& cells) {
  const Eigen::Array2i low = (centre - radius).floor().cast<int>();
  const Eigen::Array2i high = (centre + radius).floor().cast<int>();
  for (int y = low.y(); y <= high.y(); ++y) {
    for (int x = low.x(); x <= high.x(); ++x) {
      const float distance = (Eigen::Array2f(x, y) + 0.5F - centre).matrix().norm();
      if (distance <= radius && cells.Contains(x, y) && cells(x, y) == Occupancy::kUnknown) {
        cells(x, y) = Occupancy::kFree;
      }
    }
  }
}

}  // namespace

// OctoMap's tree ends 32,768 voxels from the origin. Beyond 400 m, voxels grow.
float OccupancyMap::VoxelFor(float extent_metres, float at_least) {
  float size = kOccupancyMetres;
  while (size < at_least || extent_metres > size * kMaxGridSide / 2) size *= 2;
  return size;
}

Ground OccupancyMap::GroundAt(const Eigen::Vector3f& point) const {
  const int index = voxels_.IndexOf(BlockOf(voxels_.VoxelAt(point)));
  return index < 0 ? Ground() : grounds_[index];
}

void OccupancyMap::AddFootprints(std::span<const Eigen::Vector3f> path, float radius) {
  // Over a longer step, the way between two poses is not known.
  constexpr float kMaxStepMetres = 0.5F;
  footprint_radius_ = radius;
  std::optional<Eigen::Vector2f> last;
  for (const Eigen::Vector3f& base : path) {
    if (std::abs(GroundAt(base).HeightOf(base)) > Base::kMaxHeightMetres) {
      last.reset();
      continue;
    }
    const Eigen::Vector2f way = last.value_or(base.head<2>()) - base.head<2>();
    const int steps =
        way.norm() < kMaxStepMetres ? static_cast<int>(way.norm() / voxel_metres()) : 0;
    for (int i = 0; i <= steps; ++i) {
      footprints_.emplace_back(base.head<2>() + way * i / (steps + 1));
    }
    last = base.head<2>();
  }
}

void OccupancyMap::WriteOctoMap(const std::filesystem::path& path) const {
  // Each cube of the tree that holds a block: its side, and its lowest voxel.
  std::set<std::array<int, 4>> filled;
  for (int i = 0; i < voxels_.size(); ++i) {
    const Eigen::Vector3i low = kBlockSide * voxels_.place(i);
    for (int side = kBlockSide; side <= kMaxGridSide; side *= 2) {
      filled.insert({side, low.x() & -side, low.y() & -side, low.z() & -side});
    }
  }
  stillmap::WriteOctoMap(path, voxels_.voxel_metres(), [&](const Eigen::Vector3i& low, int side) {
    if (side == 1) return OccupancyOf(voxels_.At(low));
    const bool is_empty = side >= kBlockSide && side <= kMaxGridSide &&
                          !filled.contains({side, low.x(), low.y(), low.z()});
    return is_empty ? Occupancy::kUnknown : Occupancy::kMixed;
  });
}

OccupancyGrid OccupancyMap::Flatten() const {
  const float side = voxel_metres();
  Eigen::AlignedBox3i bounds;
  // One for each stack of blocks, so that no layer is counted twice or skipped.
  std::map<std::pair<int, int>, Ground> grounds;
  for (int i = 0; i < voxels_.size(); ++i) {
    const Eigen::Vector3i low = kBlockSide * voxels_.place(i);
    bounds.extend(low).extend(Eigen::Vector3i(low.array() + kBlockSide - 1));
    Ground& ground = grounds[{low.x(), low.y()}];
    if (!ground.was_seen) ground = grounds_[i];
  }
  for (const Eigen::Vector2f& centre : footprints_) {
    const Eigen::Array3f point(centre.x(), centre.y(), 0);
    bounds.extend(voxels_.VoxelAt(point - footprint_radius_));
    bounds.extend(voxels_.VoxelAt(point + footprint_radius_));
  }
  if (bounds.isEmpty()) bounds.extend(Eigen::Vector3i::Zero());
  // The ground itself fills a voxel.
  const float lowest = std::max(kLowestObstacleMetres, side);
  const int proof_layers = std::max<int>(std::lround((kHighestProofMetres - lowest) / side), 2);
  const float highest_proof = lowest + proof_layers * side;
  Image<Column> columns(bounds.sizes().x() + 1, bounds.sizes().y() + 1);
  for (int index = 0; index < voxels_.size(); ++index) {
    const Eigen::Vector3i low = kBlockSide * voxels_.place(index);
    const Ground& ground = grounds.at({low.x(), low.y()});
    for (int i = 0; i < kBlockVoxels; ++i) {
      const Eigen::Vector3i voxel = low + VoxelInBlock(i);
      const float height = ground.HeightOf(voxels_.CentreOf(voxel)) / ground.up.z();
      if (height < lowest || height > std::max(kHighestObstacleMetres, highest_proof)) continue;
      columns(voxel.x() - bounds.min().x(), voxel.y() - bounds.min().y())
          .Add(voxels_.block(index)[i], height < highest_proof);
    }
  }

  Image<Occupancy> cells(columns.width(), columns.height(), Occupancy::kUnknown);
  for (int i = 0; i < cells.size(); ++i) {
    if (columns[i].is_occupied) {
      cells[i] = Occupancy::kOccupied;
    } else if (has_floor_ && IsFree(columns, i % cells.width(), i / cells.width(), proof_layers)) {
      cells[i] = Occupancy::kFree;
    }
  }
  for (const Eigen::Vector2f& centre : footprints_) {
    FreeCircle(centre.array() / side - bounds.min().head<2>().array().cast<float>(),
               footprint_radius_ / side, cells);
  }
  return {std::move(cells), side, bounds.min().head<2>().cast<double>() * side};
}

}  // namespace stillmap
