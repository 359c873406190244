#include "stillmap/sim/movers/swept_volume.h"

#include <unordered_set>

#include "stillmap/core/error.h"
#include "stillmap/sim/assets/builder.h"
#include "stillmap/sim/scene/animation.h"

namespace stillmap::sim {
namespace {

constexpr int kSweptReach = 400;  // In voxels from the origin.
// A limb moves by about a voxel between this many frames of a usual clip.
constexpr std::size_t kMaxFrames = 64;

std::int64_t KeyOf(const Vector3i& voxel) {
  constexpr std::int64_t kSide = 4 * kSweptReach;
  return (voxel.x() * kSide + voxel.y()) * kSide + voxel.z();
}

}  // namespace

std::vector<Vector3i> SweptVolume(const Model& model, int clip, float scale) {
  const std::vector<Posture> rest = {RestPosture(model)};
  const std::vector<Posture>& frames = clip < 0 ? rest : model.clips[clip].frames;
  const Eigen::AlignedBox3i bounds(Vector3i::Constant(-kSweptReach),
                                   Vector3i::Constant(kSweptReach));
  std::vector<Vector3i> voxels;
  std::unordered_set<std::int64_t> seen;
  std::vector<PosedMesh> meshes;
  for (std::size_t f = 0; f < frames.size(); f += 1 + frames.size() / kMaxFrames) {
    Skin(model, frames[f], Placed(Vector3f::Zero(), Quaternionf::Identity(), scale), meshes);
    for (std::size_t m = 0; m < meshes.size(); ++m) {
      for (const Vector3f& position : meshes[m].positions) {
        if (position.norm() < kSweptReach * kSweptVoxel) continue;
        throw InputError(
            "a model reaches more than the limit of 20 m from its origin. Set \"scale\".");
      }
      Voxelise(meshes[m].positions, model.meshes[m].triangles, kSweptVoxel, bounds,
               [&](const Vector3i& voxel) {
                 if (seen.insert(KeyOf(voxel)).second) voxels.push_back(voxel);
               });
    }
  }
  return voxels;
}

Mesh SurfaceOf(const std::vector<Vector3i>& voxels) {
  std::unordered_set<std::int64_t> filled;
  for (const Vector3i& voxel : voxels) filled.insert(KeyOf(voxel));
  Prop unit("cube");
  unit.Box(Vector3f::Zero(), Vector3f::Ones(), {});
  const Mesh& cube = unit.meshes[0];

  Mesh surface;
  for (const Vector3i& voxel : voxels) {
    for (const auto& [a, b, c] : cube.triangles) {
      const Vector3f outward =
          (cube.positions[b] - cube.positions[a]).cross(cube.positions[c] - cube.positions[a]);
      if (filled.contains(KeyOf(voxel + outward.cast<int>()))) continue;
      const auto first = static_cast<std::uint32_t>(surface.positions.size());
      for (const std::uint32_t corner : {a, b, c}) {
        surface.positions.emplace_back(kSweptVoxel *
                                       (voxel.cast<float>() + cube.positions[corner]));
      }
      surface.triangles.push_back({first, first + 1, first + 2});
    }
  }
  return surface;
}

}  // namespace stillmap::sim
