#pragma once

#include "stillmap/core/coloured_mesh.h"
#include "stillmap/dense/tsdf.h"

namespace stillmap {

struct SceneMesh {
  ColouredMesh mesh;
  // One of each for every vertex.
  std::vector<Eigen::Vector3f> normals;
  std::vector<SurfaceVoxel> voxels;  // The nearest inside.
  float spacing_metres = 0;

  // Removes these vertices, their triangles, and vertices that are left without one.
  void Remove(const std::vector<bool>& is_removed);
};

// Surface nets (Gibson, 1998): a vertex in each cube of voxels that the surface passes through, and
// two triangles across each edge that it cuts.
SceneMesh ExtractMesh(const SurfaceVolume& volume);

}  // namespace stillmap
