#include "stillmap/sim/sensors/camera.h"

#include "stillmap/sim/render/path_tracer.h"
#include "stillmap/sim/scene/random.h"
#include "stillmap/sim/scene/srgb.h"

namespace stillmap::sim {
namespace {

constexpr double kMaxDepthUnits = UINT16_MAX - 1;
// Brings the built-in lights to a well exposed image.
constexpr float kFixedGain = 1.15F;

Random StreamOf(const Scenario& scenario, const SensorIndex& index, std::string_view purpose,
                Time time) {
  return Random(NoiseSeedOf(scenario, index), purpose, time.count());
}

// One for every two pixels of the blur of something that is two metres away and walks past.
int PassesFor(const Exposure& shot, double exposure) {
  constexpr float kDistance = 2;
  constexpr float kWalkingSpeed = 1;
  constexpr int kMaxPasses = 24;
  const Transform first = shot.PoseAt(shot.PhaseOf(0, 0));
  const Transform last = shot.PoseAt(shot.PhaseOf(0, 1));
  const double shift = (first.translation() - last.translation()).norm() + kWalkingSpeed * exposure;
  const double angle =
      (first.linear() - last.linear()).colwise().norm().maxCoeff() + shift / kDistance;
  return std::clamp(static_cast<int>(std::ceil(angle * shot.camera.intrinsics().fx / 2)), 3,
                    kMaxPasses);
}

// Brings the geometric mean of the brightness to that of a grey card.
float MeterGain(const Image<Colour>& radiance) {
  constexpr int kStride = 7;
  constexpr float kGreyCard = 0.2F;
  double sum = 0;
  int count = 0;
  for (int i = 0; i < radiance.size(); i += kStride, ++count) {
    sum += std::log(Luminance(radiance[i]) + 0.003F);
  }
  return kGreyCard / static_cast<float>(std::exp(sum / count));
}

void MeasureDepth(const Image<Hit>& hits, const SensorSpec& sensor, DepthImage& depth) {
  const auto scale = static_cast<float>(CalibrationOf(sensor).depth_units_per_metre);
  const auto nearest = static_cast<float>(sensor.range[0]);
  const auto farthest = static_cast<float>(sensor.range[1]);
  depth.Resize(hits.width(), hits.height());
  for (int i = 0; i < hits.size(); ++i) {
    const float z = hits[i].distance;
    const float units = z >= nearest && z <= farthest ? z * scale + 0.5F : 0;
    depth[i] = static_cast<std::uint16_t>(units);
  }
}

}  // namespace

CameraUnit CalibrationOf(const SensorSpec& sensor) {
  const auto& [fx, fy, cx, cy] = sensor.camera.intrinsics;
  double scale = 5000;
  for (const double coarser : {1000., 200., 50.}) {
    if (scale * sensor.range[1] > kMaxDepthUnits) scale = coarser;
  }
  return {Camera({fx, fy, cx, cy}, sensor.camera.size[0], sensor.camera.size[1]), scale};
}

double ReadoutAt(const Scenario& scenario, const SensorIndex& index, Time time) {
  const SensorSpec& sensor = SpecOf(scenario, index);
  const double drawn =
      sensor.camera.readout +
      sensor.camera.readout_spread * StreamOf(scenario, index, "readout", time).Normal();
  return std::clamp(drawn, 0., 1 / sensor.rate);
}

Exposure ShotOf(const Experiment& experiment, const SensorIndex& index, double seconds,
                double exposure, double readout) {
  const double span = exposure + readout;
  const int steps = static_cast<int>(std::ceil(span / kStepSeconds));
  Exposure shot{CalibrationOf(SpecOf(experiment.scenario, index)).camera,
                {},
                span > 0 ? static_cast<float>(readout / span) : 0};
  for (int step = 0; step <= steps; ++step) {
    const double offset = steps > 0 ? span * (static_cast<double>(step) / steps - 0.5) : 0;
    shot.world_from_camera.push_back(
        ToTransform(WorldFromSensor(experiment, index, seconds + offset)));
  }
  return shot;
}

void Photographer::Capture(RenderScene& stage, const SensorIndex& index, Time time, Frame& images) {
  const Experiment& experiment = stage.experiment();
  const Scenario& scenario = experiment.scenario;
  const SensorSpec& sensor = SpecOf(scenario, index);
  const double seconds = ToSeconds(time);
  stage.Show(seconds, index.robot);
  const RenderView sharp(ShotOf(experiment, index, seconds, 0, 0));
  TracePixels(stage, sharp, hits_);
  images.time = images.depth_time = time;
  images.depth.Resize(0, 0);
  images.right.Resize(0, 0);
  if (sensor.camera.depth) MeasureDepth(hits_, sensor, images.depth);

  const double exposure = sensor.camera.exposure;
  const double readout = ReadoutAt(scenario, index, time);
  const double span = exposure + readout;
  Exposure shot = ShotOf(experiment, index, seconds, exposure, readout);
  Random random = StreamOf(scenario, index, "light", time);
  if (span > 0) stage.Sweep(seconds - span / 2, seconds + span / 2);
  if (span == 0 && scenario.render.mode == RenderMode::kFast) {
    renderer_.Shade(stage, sharp, hits_, radiance_);
    renderer_.SmoothEdges(stage, sharp, radiance_);
  } else {
    Expose(stage, shot, exposure, random.Bits());
  }
  const float gain = scenario.render.auto_exposure ? MeterGain(radiance_) : kFixedGain;
  Develop(gain, static_cast<float>(sensor.noise), random.Bits(), images.colour);

  if (sensor.camera.baseline > 0) {
    for (Transform& pose : shot.world_from_camera) {
      pose.translate(Vector3f(static_cast<float>(sensor.camera.baseline), 0, 0));
    }
    Expose(stage, shot, exposure, random.Bits());
    Develop(gain, static_cast<float>(sensor.noise), random.Bits(), images.right);
  }
  stage.EndSweep();
}

void Photographer::Capture(const RenderScene& stage, const Exposure& shot, double exposure,
                           float noise, std::uint64_t seed, ColourImage& image) {
  const RenderSpec& render = stage.experiment().scenario.render;
  const RenderView view(shot);
  TracePixels(stage, view, hits_);
  if (exposure == 0 && render.mode == RenderMode::kFast) {
    renderer_.Shade(stage, view, hits_, radiance_);
    renderer_.SmoothEdges(stage, view, radiance_);
  } else {
    Expose(stage, shot, exposure, seed);
  }
  Develop(render.auto_exposure ? MeterGain(radiance_) : kFixedGain, noise, Mix(seed), image);
}

void Photographer::Expose(const RenderScene& stage, const Exposure& shot, double exposure,
                          std::uint64_t seed) {
  const RenderSpec& render = stage.experiment().scenario.render;
  if (render.mode == RenderMode::kPath) {
    TracePaths(stage, shot, render, seed, radiance_);
  } else if (exposure == 0) {
    const RenderView view(shot);
    TracePixels(stage, view, other_hits_);
    renderer_.Shade(stage, view, other_hits_, radiance_);
    renderer_.SmoothEdges(stage, view, radiance_);
  } else {
    const int passes = PassesFor(shot, exposure);
    radiance_.Assign(shot.camera.width(), shot.camera.height(), Colour::Zero());
    for (int pass = 0; pass < passes; ++pass) {
      // Offsets round a small circle smooth the edges, and have no mean to shift the image.
      const RenderView view(shot, (pass + 0.5F) / passes,
                            0.37F * Heading(0.3F + 2 * kPiF * pass / passes));
      TracePixels(stage, view, other_hits_);
      renderer_.Shade(stage, view, other_hits_, pass_);
      for (int i = 0; i < pass_.size(); ++i) radiance_[i] += pass_[i] / passes;
    }
  }
}

void Photographer::Develop(float gain, float noise, std::uint64_t seed, ColourImage& image) const {
  image.Resize(radiance_.width(), radiance_.height());
  for (int i = 0; i < image.size(); ++i) image[i] = ToSrgb(gain * radiance_[i]);
  if (noise == 0) return;
  Random random(seed);
  for (Rgb& pixel : image.pixels()) {
    for (std::uint8_t& value : pixel) {
      value = static_cast<std::uint8_t>(
          std::clamp(value + 255 * noise * random.Normal() + 0.5F, 0.F, 255.F));
    }
  }
}

}  // namespace stillmap::sim
