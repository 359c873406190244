#include "stillmap/io/occupancy_files.h"

#include <fmt/core.h>

#include "stillmap/io/file.h"

namespace stillmap {
namespace {

// Encodes the tree straight from its source. OctoMap itself would first make a node for every
// voxel.
struct TreeEncoder {
  const CubeOccupancy& cube;
  std::string bytes{};
  std::size_t nodes = 0;

  Occupancy Encode(const Eigen::Vector3i& low, int side) {
    if (const Occupancy whole = cube(low, side); whole != Occupancy::kMixed) return whole;
    const std::size_t at = bytes.size();
    bytes.append(2, '\0');
    unsigned children = 0;
    int known = 0;
    for (int i = 0; i < 8; ++i) {
      const Occupancy child =
          Encode(low + side / 2 * Eigen::Vector3i(i & 1, i >> 1 & 1, i >> 2), side / 2);
      children |= static_cast<unsigned>(child) << (2 * i);
      known += child != Occupancy::kUnknown ? 1 : 0;
    }
    const auto first = static_cast<Occupancy>(children & 3);
    if (first != Occupancy::kMixed && children == (children & 3) * 0x5555U) {
      bytes.resize(at);
      return first;
    }
    bytes[at] = static_cast<char>(children);
    bytes[at + 1] = static_cast<char>(children >> 8);
    nodes += known;
    return Occupancy::kMixed;
  }
};

}  // namespace

void WriteOctoMap(const std::filesystem::path& path, double voxel_metres,
                  const CubeOccupancy& cube) {
  constexpr int kTreeSide = 1 << 16;
  TreeEncoder encoder{cube};
  const bool has_root =
      encoder.Encode(Eigen::Vector3i::Constant(-kTreeSide / 2), kTreeSide) == Occupancy::kMixed;
  WriteFileAtomically(
      path, fmt::format("# Octomap OcTree binary file\nid OcTree\nsize {}\nres {:g}\ndata\n{}",
                        encoder.nodes + (has_root ? 1 : 0), voxel_metres, encoder.bytes));
}

void WriteOccupancyGrid(const std::filesystem::path& path, const OccupancyGrid& grid) {
  const auto& [cells, cell_metres, origin] = grid;
  constexpr std::array<std::uint8_t, 4> kShades = {205, 254, 0, 0};
  std::string image = fmt::format("P5\n{} {}\n255\n", cells.width(), cells.height());
  for (int y = cells.height() - 1; y >= 0; --y) {
    for (int x = 0; x < cells.width(); ++x) {
      image.push_back(static_cast<char>(kShades[static_cast<int>(cells(x, y))]));
    }
  }
  const std::filesystem::path image_path = std::filesystem::path(path).replace_extension(".pgm");
  WriteFileAtomically(image_path, image);
  WriteFileAtomically(
      path, fmt::format("image: {}\nresolution: {:g}\norigin: [{:.2f}, {:.2f}, 0.0]\nnegate: 0\n"
                        "occupied_thresh: 0.65\nfree_thresh: 0.196\n",
                        image_path.filename().string(), cell_metres, origin.x(), origin.y()));
}

}  // namespace stillmap
