#include "stillmap/dense/meshing.h"

namespace stillmap {
namespace {

Eigen::Vector3i CornerOf(int corner) { return {corner & 1, corner >> 1 & 1, corner >> 2}; }

using Cube = std::array<SurfaceVoxel, 8>;

// False unless all corners were seen, and they lie on both sides.
bool ReadCrossedCube(const SurfaceVolume& volume, int block, int offset, Cube& cube) {
  const Eigen::Vector3i local = VoxelInBlock(offset);
  const bool is_interior = local.maxCoeff() < kBlockSide - 1;
  int inside = 0;
  for (int i = 0; i < 8; ++i) {
    const Eigen::Vector3i voxel = kBlockSide * volume.place(block) + local + CornerOf(i);
    cube[i] = is_interior || i == 0 ? volume.block(block)[SurfaceVolume::OffsetOf(voxel)]
                                    : volume.At(voxel);
    if (cube[i].distance == SurfaceVoxel::kUnseen) return false;
    inside += cube[i].distance < 0 ? 1 : 0;
  }
  return inside > 0 && inside < 8;
}

// The mean of the places where the surface cuts the cube's edges. Its looks are those of a corner
// inside, since free space may have been seen without any.
void AddVertex(const Cube& cube, const Eigen::Vector3f& first_corner, SceneMesh& scene) {
  Eigen::Vector3f place = Eigen::Vector3f::Zero();
  Eigen::Vector3f gradient = Eigen::Vector3f::Zero();
  SurfaceVoxel nearest;
  int cuts = 0;
  for (int a = 0; a < 8; ++a) {
    if (cube[a].distance < 0 && cube[a].distance > nearest.distance) nearest = cube[a];
    for (int axis = 0; axis < 3; ++axis) {
      const int b = a | 1 << axis;
      const auto rise = static_cast<float>(cube[b].distance - cube[a].distance);
      gradient[axis] += rise;
      if ((cube[a].distance < 0) == (cube[b].distance < 0)) continue;
      place += CornerOf(a).cast<float>() - Eigen::Vector3f::Unit(axis) * cube[a].distance / rise;
      ++cuts;
    }
  }
  scene.mesh.vertices.push_back(
      {first_corner + scene.spacing_metres * place / cuts, nearest.colour});
  scene.normals.push_back(gradient.normalized());
  scene.voxels.push_back(nearest);
}

}  // namespace

void SceneMesh::Remove(const std::vector<bool>& is_removed) {
  std::erase_if(mesh.triangles, [&](const std::array<int, 3>& corners) {
    return is_removed[corners[0]] || is_removed[corners[1]] || is_removed[corners[2]];
  });
  std::vector<int> new_index(mesh.vertices.size(), -1);
  for (const std::array<int, 3>& corners : mesh.triangles) {
    for (const int corner : corners) new_index[corner] = 0;
  }
  int count = 0;
  for (std::size_t i = 0; i < new_index.size(); ++i) {
    if (new_index[i] < 0) continue;
    mesh.vertices[count] = mesh.vertices[i];
    normals[count] = normals[i];
    voxels[count] = voxels[i];
    new_index[i] = count++;
  }
  mesh.vertices.resize(count);
  normals.resize(count);
  voxels.resize(count);
  for (std::array<int, 3>& corners : mesh.triangles) {
    for (int& corner : corners) corner = new_index[corner];
  }
}

SceneMesh ExtractMesh(const SurfaceVolume& volume) {
  SceneMesh scene;
  scene.spacing_metres = volume.voxel_metres();
  struct Crossing {
    Eigen::Vector3i voxel;
    int axis;
    bool starts_inside;
  };
  std::vector<Crossing> crossings;
  std::unordered_map<std::int64_t, int> vertex_of;
  const auto key_of = [&](const Eigen::Vector3i& voxel) {
    return std::int64_t{volume.IndexOf(BlockOf(voxel))} * kBlockVoxels +
           SurfaceVolume::OffsetOf(voxel);
  };
  Cube cube;
  for (int block = 0; block < volume.size(); ++block) {
    for (int offset = 0; offset < kBlockVoxels; ++offset) {
      if (!ReadCrossedCube(volume, block, offset, cube)) continue;
      const Eigen::Vector3i voxel = kBlockSide * volume.place(block) + VoxelInBlock(offset);
      vertex_of[key_of(voxel)] = static_cast<int>(scene.mesh.vertices.size());
      AddVertex(cube, volume.CentreOf(voxel), scene);
      const bool is_inside = cube[0].distance < 0;
      for (int axis = 0; axis < 3; ++axis) {
        if ((cube[1 << axis].distance < 0) != is_inside) {
          crossings.push_back({voxel, axis, is_inside});
        }
      }
    }
  }

  for (const auto& [voxel, axis, starts_inside] : crossings) {
    const Eigen::Vector3i u = Eigen::Vector3i::Unit((axis + 1) % 3);
    const Eigen::Vector3i v = Eigen::Vector3i::Unit((axis + 2) % 3);
    const auto vertex_at = [&](const Eigen::Vector3i& place) {
      const auto entry = vertex_of.find(key_of(place));
      return entry == vertex_of.end() ? -1 : entry->second;
    };
    std::array quad = {vertex_at(voxel), vertex_at(voxel - u), vertex_at(voxel - u - v),
                       vertex_at(voxel - v)};
    if (std::ranges::min(quad) < 0) continue;
    if (!starts_inside) std::swap(quad[1], quad[3]);
    scene.mesh.triangles.push_back({quad[0], quad[1], quad[2]});
    scene.mesh.triangles.push_back({quad[0], quad[2], quad[3]});
  }
  return scene;
}

}  // namespace stillmap
