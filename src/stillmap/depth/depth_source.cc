#include "stillmap/depth/depth_source.h"

#include "stillmap/depth/inferred_depth.h"
#include "stillmap/depth/sensed_depth.h"
#include "stillmap/depth/stereo_depth.h"

namespace stillmap {

Grid GridOf(const Rig& rig) {
  if (rig.kind() == CameraKind::kRgbd) return Grid(rig.camera);
  if (rig.right) return Grid(rig.camera, StereoDepth::NoiseOf(rig.camera, *rig.right));
  return Grid(rig.camera, InferredDepth::kNoise);
}

std::unique_ptr<DepthSource> MakeDepthSource(const Rig& rig, const Grid& grid) {
  if (rig.kind() == CameraKind::kRgbd) return std::make_unique<SensedDepth>(rig, grid);
  if (rig.right) return std::make_unique<StereoDepth>(*rig.right, grid);
  return std::make_unique<InferredDepth>(grid);
}

}  // namespace stillmap
