#pragma once

#include <filesystem>

#include "stillmap/sim/sensors/camera.h"
#include "stillmap/sim/truth/pixel_labels.h"

namespace stillmap::sim {

// Renders and writes single frames and scans with their labels. Each thread has its own.
class FrameWriter {
 public:
  FrameWriter(const Experiment& experiment, const Backdrop& backdrop);

  // `folder` is the sensor's.
  static void PrepareFolders(const std::filesystem::path& folder, const Scenario& scenario,
                             const SensorIndex& index);
  // The file of a sample that is written last, and so shows that the others are there.
  static std::filesystem::path LastFileOf(const std::filesystem::path& folder,
                                          const SensorSpec& sensor, std::size_t sample);
  // The share of a written frame that movers cover.
  static double ReadCover(const std::filesystem::path& folder, Time time);

  void Write(const std::filesystem::path& folder, const SensorIndex& index, std::size_t sample);

 private:
  void WriteLabels(const std::filesystem::path& folder, const SensorIndex& index, Time time,
                   Time next);

  RenderScene stage_;
  ClassTable classes_;
  Photographer photographer_;
  Frame images_;
  std::vector<PosedMover> later_;
  Masks masks_;
};

}  // namespace stillmap::sim
