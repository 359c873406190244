#include "stillmap/sim/render/view.h"

namespace stillmap::sim {

Transform Exposure::PoseAt(float phase) const {
  const int last = static_cast<int>(world_from_camera.size()) - 1;
  Transform pose = world_from_camera[0];
  if (last == 0) return pose;
  const int before = std::clamp(static_cast<int>(phase * last), 0, last - 1);
  const float weight = phase * last - before;
  pose.matrix() = (1 - weight) * world_from_camera[before].matrix() +
                  weight * world_from_camera[before + 1].matrix();
  return pose;
}

RenderView::RenderView(const Exposure& shot, float moment, const Vector2f& jitter)
    : width_(shot.camera.width()) {
  const Intrinsics& lens = shot.camera.intrinsics();
  spread_ = static_cast<float>(1 / std::sqrt(lens.fx * lens.fy));
  for (int y = 0; y < shot.camera.height(); ++y) {
    const float phase = shot.PhaseOf(static_cast<float>(y), moment);
    const Transform pose = shot.PoseAt(phase);
    const Eigen::Vector3d first((jitter.x() - lens.cx) / lens.fx,
                                (y + jitter.y() - lens.cy) / lens.fy, 1);
    rows_.push_back({pose.translation(), pose.linear() * first.cast<float>(),
                     pose.linear().col(0) / static_cast<float>(lens.fx),
                     pose.linear().col(1) / static_cast<float>(lens.fy), phase});
  }
}

void TracePixels(const RenderScene& stage, const RenderView& view, Image<Hit>& hits) {
  hits.Resize(view.width(), view.height());
  RayPacket packet;
  for (int top = 0; top < view.height(); top += kPacketHeight) {
    for (int left = 0; left < view.width(); left += kPacketWidth) {
      ForEachLane(hits, left, top,
                  [&](int lane, int x, int y) { packet.Set(lane, view.RayAt(x, y)); });
      stage.Trace(packet);
      ForEachLane(hits, left, top,
                  [&](int lane, int x, int y) { hits(x, y) = packet.HitOf(lane); });
    }
  }
}

}  // namespace stillmap::sim
