#include "stillmap/visual/depth/depth_source.h"

#include "stillmap/visual/depth/inferred_depth.h"
#include "stillmap/visual/depth/sensed_depth.h"
#include "stillmap/visual/depth/stereo_depth.h"

namespace stillmap {

Grid GridOf(const CameraUnit& camera_unit) {
  if (camera_unit.kind() == CameraKind::kRgbd) return Grid(camera_unit.camera);
  if (camera_unit.right) {
    return Grid(camera_unit.camera, StereoDepth::NoiseOf(camera_unit.camera, *camera_unit.right));
  }
  return Grid(camera_unit.camera, InferredDepth::kNoise);
}

std::unique_ptr<DepthSource> MakeDepthSource(const CameraUnit& camera_unit, const Grid& grid) {
  if (camera_unit.kind() == CameraKind::kRgbd) {
    return std::make_unique<SensedDepth>(camera_unit, grid);
  }
  if (camera_unit.right) return std::make_unique<StereoDepth>(*camera_unit.right, grid);
  return std::make_unique<InferredDepth>(grid);
}

}  // namespace stillmap
