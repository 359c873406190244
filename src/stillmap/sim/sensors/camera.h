#pragma once

#include "stillmap/sim/render/fast_renderer.h"

namespace stillmap::sim {

// Depth has TUM's 5000 units a metre if 16 bits then hold the sensor's range, and fewer if not.
CameraUnit CalibrationOf(const SensorSpec& sensor);

// How long a frame takes from its first row to its last, which varies from frame to frame.
double ReadoutAt(const Scenario& scenario, const SensorIndex& index, Time time);

// About that instant, over the exposure and the readout.
Exposure ShotOf(const Experiment& experiment, const SensorIndex& index, double seconds,
                double exposure, double readout);

// Takes the images of any camera. A frame's stamp is the middle of its central row's exposure;
// depth and labels show that instant alone.
class Photographer {
 public:
  // Leaves the stage showing `time`.
  void Capture(RenderScene& stage, const SensorIndex& index, Time time, Frame& images);
  // For a camera that no robot carries. The stage must show the shot's middle, and sweep its span
  // unless it has one pose.
  void Capture(const RenderScene& stage, const Exposure& shot, double exposure, float noise,
               std::uint64_t seed, ColourImage& image);
  // What the middle of each pixel met in the last capture.
  const Image<Hit>& hits() const { return hits_; }

 private:
  void Expose(const RenderScene& stage, const Exposure& shot, double exposure, std::uint64_t seed);
  void Develop(float gain, float noise, std::uint64_t seed, ColourImage& image) const;

  FastRenderer renderer_;
  Image<Hit> hits_;
  Image<Hit> other_hits_;
  Image<Colour> radiance_;
  Image<Colour> pass_;
};

}  // namespace stillmap::sim
