#pragma once

#include <vector>

#include "stillmap/core/camera.h"
#include "stillmap/sim/render/stage.h"

namespace stillmap::sim {

// A pinhole camera while it takes one image.
struct Exposure {
  Camera camera;
  // Evenly spaced over the stage's sweep. One pose makes a sharp image.
  std::vector<Transform> world_from_camera;
  float readout_share = 0;  // Of the sweep. The rest of it is each row's exposure.

  // `moment` goes from 0 to 1 over the row's exposure.
  float PhaseOf(float row, float moment) const {
    return readout_share * std::clamp((row + 0.5F) / camera.height(), 0.F, 1.F) +
           (1 - readout_share) * moment;
  }
  Transform PoseAt(float phase) const;
};

// The rays through the pixels at one moment of each row's exposure. Directions have z = 1 in the
// camera's frame, so the distance to a hit is its depth.
class RenderView {
 public:
  explicit RenderView(const Exposure& shot, float moment = 0.5F,
                      const Vector2f& jitter = Vector2f::Zero());

  int width() const { return width_; }
  int height() const { return static_cast<int>(rows_.size()); }
  // The angle between neighbouring rays.
  float spread() const { return spread_; }

  Ray RayAt(int x, int y) const {
    const Row& row = rows_[y];
    return {row.origin, row.first + static_cast<float>(x) * row.right, INFINITY, row.phase};
  }
  Ray RayAt(int x, int y, const Vector2f& offset) const {
    Ray ray = RayAt(x, y);
    ray.direction += offset.x() * rows_[y].right + offset.y() * rows_[y].down;
    return ray;
  }

 private:
  struct Row {
    Vector3f origin;
    Vector3f first;
    Vector3f right;
    Vector3f down;
    float phase;
  };

  int width_;
  float spread_;
  std::vector<Row> rows_;
};

// A packet covers this many pixels.
inline constexpr int kPacketWidth = 4;
inline constexpr int kPacketHeight = RayPacket::kSize / kPacketWidth;

// The pixels of the packet at a corner. Lanes beyond the border repeat the image's last pixels.
template <typename Pixel, typename Visit>
void ForEachLane(const Image<Pixel>& image, int left, int top, const Visit& visit) {
  for (int lane = 0; lane < RayPacket::kSize; ++lane) {
    visit(lane, std::min(left + lane % kPacketWidth, image.width() - 1),
          std::min(top + lane / kPacketWidth, image.height() - 1));
  }
}

void TracePixels(const RenderScene& stage, const RenderView& view, Image<Hit>& hits);

}  // namespace stillmap::sim
