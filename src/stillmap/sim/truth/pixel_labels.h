#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "stillmap/core/camera.h"
#include "stillmap/sim/render/stage.h"

namespace stillmap::sim {

// The class of each instance, by the numbering of scene/classes.h.
class ClassTable {
 public:
  explicit ClassTable(const Scene& scene);

  std::uint16_t operator[](InstanceId instance) const { return classes_[instance]; }
  // By id, with empty names for the ids that are not in use.
  const std::vector<std::string>& names() const { return names_; }

 private:
  std::vector<std::string> names_;
  std::vector<std::uint16_t> classes_;
};

struct Masks {
  static constexpr std::uint8_t kStill = 0;
  static constexpr std::uint8_t kResting = 128;  // On a mover, but slower than kMinSpeed just now.
  static constexpr std::uint8_t kMoving = 255;
  static constexpr float kMinSpeed = 0.02F;

  Image<InstanceId> instances;
  Image<std::uint16_t> classes;
  GreyImage moving;
  double cover = 0;  // The share of pixels that are on movers.
};

struct Flow {
  // What Middlebury's format takes for "unknown".
  static constexpr float kUnknown = 1e10F;

  Image<Vector2f> offsets;  // To where each pixel's point is in the next frame.
  GreyImage occluded;       // 255 where it is hidden there, or outside the image.
};

using NormalImage = Image<std::array<std::uint16_t, 3>>;

// Each takes the hits of a stage that is showing the frame. `later` is the movers at the time of
// the next frame, which comes after `interval` seconds.
void MakeMasks(const RenderScene& stage, const Image<Hit>& hits, const ClassTable& classes,
               const std::vector<PosedMover>& later, double interval, Masks& masks);
// In the camera's axes, from -1 at 0 to 1 at 65535. All zero where there is no surface.
void MakeNormals(const RenderScene& stage, const Image<Hit>& hits, const Camera& camera,
                 const Transform& world_from_camera, NormalImage& normals);
// Leaves the stage showing the next frame.
void MakeFlow(RenderScene& stage, const Image<Hit>& hits, const SensorIndex& index, Time time,
              Time next, Flow& flow);

}  // namespace stillmap::sim
