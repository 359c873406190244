#include "stillmap/sim/record/occupancy_files.h"

#include <fmt/core.h>

#include "stillmap/io/file.h"
#include "stillmap/sim/world/floor_plan.h"

namespace stillmap::sim {
namespace {

// Encodes the tree straight from the grid. OctoMap itself would first make a node for every voxel.
class TreeEncoder {
 public:
  // The two bits by which a node describes each of its children.
  enum Node : std::uint8_t { kUnknown = 0, kFree = 1, kFull = 2, kMixed = 3 };

  explicit TreeEncoder(const VoxelGrid& grid) : grid_(grid) {}

  Node Encode(const Vector3i& low, int side) {
    if (side == 1) {
      const std::uint8_t flags = grid_[low];
      if ((flags & VoxelGrid::kOccupied) != 0) return kFull;
      return flags != 0 ? kFree : kUnknown;
    }
    if (!grid_.bounds().intersects({low, low.array() + side - 1})) return kUnknown;
    const std::size_t at = bytes.size();
    bytes.append(2, '\0');
    unsigned children = 0;
    int known = 0;
    for (int i = 0; i < 8; ++i) {
      const Node child = Encode(low + side / 2 * Vector3i(i & 1, i >> 1 & 1, i >> 2), side / 2);
      children |= static_cast<unsigned>(child) << (2 * i);
      known += child != kUnknown ? 1 : 0;
    }
    const auto first = static_cast<Node>(children & 3);
    if (first != kMixed && children == first * 0x5555U) {
      bytes.resize(at);
      return first;
    }
    bytes[at] = static_cast<char>(children);
    bytes[at + 1] = static_cast<char>(children >> 8);
    nodes += known;
    return kMixed;
  }

  std::string bytes;
  std::size_t nodes = 1;

 private:
  const VoxelGrid& grid_;
};

}  // namespace

void WriteOccupancyGrid(const std::filesystem::path& folder, const VoxelGrid& grid) {
  constexpr char kOccupied = 0;
  constexpr auto kFree = static_cast<char>(254);
  constexpr auto kUnknown = static_cast<char>(205);
  const Eigen::AlignedBox3i& bounds = grid.bounds();
  std::string image =
      fmt::format("P5\n{} {}\n255\n", bounds.sizes().x() + 1, bounds.sizes().y() + 1);
  for (int y = bounds.max().y(); y >= bounds.min().y(); --y) {
    for (int x = bounds.min().x(); x <= bounds.max().x(); ++x) {
      const std::uint8_t flags = grid.FlagsBetween({x, y}, FloorPlan::kStepHeight, 1);
      const char open = flags != 0 ? kFree : kUnknown;
      image.push_back((flags & VoxelGrid::kOccupied) != 0 ? kOccupied : open);
    }
  }
  WriteFileAtomically(folder / "occupancy.pgm", image);
  const Vector3f corner = bounds.min().cast<float>() * grid.voxel_size();
  WriteFileAtomically(
      folder / "occupancy.yaml",
      fmt::format("image: occupancy.pgm\nresolution: {}\norigin: [{:.2f}, {:.2f}, 0.0]\nnegate: 0\n"
                  "occupied_thresh: 0.65\nfree_thresh: 0.196\n",
                  grid.voxel_size(), corner.x(), corner.y()));
}

void WriteOctoMap(const std::filesystem::path& path, const VoxelGrid& grid) {
  constexpr int kTreeSide = 1 << 16;
  TreeEncoder encoder(grid);
  encoder.Encode(Vector3i::Constant(-kTreeSide / 2), kTreeSide);
  WriteFileAtomically(
      path, fmt::format("# Octomap OcTree binary file\nid OcTree\nsize {}\nres {}\ndata\n{}",
                        encoder.nodes, grid.voxel_size(), encoder.bytes));
}

}  // namespace stillmap::sim
