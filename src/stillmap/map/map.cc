#include "stillmap/map/map.h"

namespace stillmap {

Eigen::Vector3d GravityOf(const Map& map, std::span<const KeyframeId> keyframes) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const KeyframeId id : keyframes) {
    const Keyframe& keyframe = map.graph.keyframe(id);
    if (!keyframe.inertia) continue;
    sum += keyframe.shot.camera_from_world.rotation.transpose() *
           map.camera.camera_from_imu.rotation * keyframe.inertia->state.gravity;
  }
  return kGravity * sum.normalized();
}

}  // namespace stillmap
