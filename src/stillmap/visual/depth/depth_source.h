#pragma once

#include <memory>
#include <optional>
#include <span>

#include "stillmap/imaging/view.h"
#include "stillmap/map/map.h"

namespace stillmap {

// What is believed of the camera at the current frame.
struct Viewpoint {
  Vector6d velocity = Vector6d::Zero();  // As for ApparentVelocity.
  // Null without a track. The keyframe shows much of the view.
  const Map* map = nullptr;
  KeyframeId keyframe = 0;
  Pose camera_from_world{};
};

struct PlacedCorner {
  Eigen::Vector2d pixel;
  InverseDepth inverse_depth;
};

// How far away a frame's pixels are. It is all that RGB-D, stereo and single cameras differ in.
class DepthSource {
 public:
  explicit DepthSource(const Grid& grid) : grid_(grid) {}
  DepthSource(const DepthSource&) = delete;
  DepthSource& operator=(const DepthSource&) = delete;
  virtual ~DepthSource() = default;

  // The rest is about this frame. It and its pyramid must last until the next call.
  virtual void Begin(const Frame& frame, const Pyramid& pyramid) = 0;
  // May be called again as the belief improves, and must be once.
  virtual void Assume(const Viewpoint& viewpoint) = 0;

  // How far its calibration may be warped. If at all, it must be told the warp that is found.
  virtual std::optional<CalibrationWarp::Terms> WarpSigmas() const { return std::nullopt; }
  virtual void SetWarp(const CalibrationWarp& warp) { warp_ = warp; }
  const CalibrationWarp& warp() const { return warp_; }
  // After Begin. The first coefficient of a pair's warp, if the frames have just shown it to be far
  // from the one that was set. It holds from this frame on. May sample the view's surfaces.
  virtual std::optional<double> FindPairYaw(View& /*view*/) { return std::nullopt; }
  // The rotation vector by which a second camera has proved to be turned, in its own axes.
  virtual std::optional<Eigen::Vector3d> PairRotation() const { return std::nullopt; }

  // How far a patch strays from its landmark, in pixels of the finest level, once the camera has
  // moved by the landmark's depth. It matters where depth itself rests on patches.
  virtual double DriftPixels() const { return 2; }

  // For each cell, with no belief needed. 0 where nothing is measured.
  virtual Image<float> RoughDepths() const { return {grid_.width(), grid_.height()}; }

  // Coarsely, for the whole view.
  virtual void SampleSurfaces(View& view) = 0;
  virtual RgbdImage SampleRgbd() const = 0;

  // Carefully, at one place. `ray` is that of `pixel`.
  virtual std::optional<InverseDepth> Measure(const Eigen::Vector2d& pixel,
                                              const Eigen::Vector2d& ray,
                                              std::optional<double> expected_depth) const = 0;
  // For a new landmark where nothing is measured, if one should be made there.
  virtual std::optional<InverseDepth> Guess(const Surface& /*surface*/) const { return {}; }
  // For a frame without a track: corners that can begin a map although nothing is measured.
  virtual std::span<const PlacedCorner> StartingCorners() const { return {}; }

 protected:
  const Grid& grid() const { return grid_; }

 private:
  const Grid& grid_;
  CalibrationWarp warp_;
};

// The grid for a rig's camera, with the noise of its depth.
Grid GridOf(const CameraUnit& camera_unit);

// Holds references to its arguments.
std::unique_ptr<DepthSource> MakeDepthSource(const CameraUnit& camera_unit, const Grid& grid);

}  // namespace stillmap
