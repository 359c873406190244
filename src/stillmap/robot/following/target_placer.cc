#include "stillmap/robot/following/target_placer.h"

#include "stillmap/core/quantile.h"
#include "stillmap/people/thinning.h"

namespace stillmap::robot {
namespace {

// By its height in the image. Hidden legs make that too small, but do not move the crown.
Vector3d PlaceBySize(const people::Track& track, double stature, const Camera& camera,
                     const Pose& map_from_camera) {
  constexpr double kLeastRiseMetres = 0.3;
  double depth = stature * camera.intrinsics().fy / track.size.y();
  const Vector2d crown(track.centre.position.x(), track.box().min().y());
  const double slope = (map_from_camera.rotation * camera.RayOf(crown).homogeneous()).z();
  const double rise = stature - map_from_camera.translation.z();
  if (rise > kLeastRiseMetres && slope > 0) depth = std::min(depth, rise / slope);
  return map_from_camera * Vector3d(depth * camera.RayOf(track.centre.position).homogeneous());
}

}  // namespace

std::optional<TrackedMover> TargetPlacer::Update(const people::Track& track, const Camera& camera,
                                                 const Pose& map_from_camera) {
  constexpr std::size_t kMaxStatures = 200;
  constexpr float kUsualStature = 1.7F;
  constexpr double kMaxErrorOfSize = 1.3;
  std::optional<TrackedMover> mover;
  if (track.place) mover = {track.place->position, track.place->velocity, true};
  if (track.now && track.now->figure.stature) {
    people::AddThinning(*track.now->figure.stature, kMaxStatures, statures_);
  }
  if (track.now && !(mover && track.now->place)) {
    const float stature = statures_.empty() ? kUsualStature : Median(statures_);
    const Vector3d by_size = PlaceBySize(track, stature, camera, map_from_camera);
    const auto range = [&](const Vector3d& place) {
      return (place - map_from_camera.translation).norm();
    };
    // The last depth in the box of someone far may have been that of a passer-by.
    if (!mover || range(by_size) > kMaxErrorOfSize * range(mover->position)) {
      mover = {by_size, Vector3d::Zero(), true};
    }
  }
  if (mover) mover->position.z() = mover->velocity.z() = 0;
  return mover;
}

}  // namespace stillmap::robot
