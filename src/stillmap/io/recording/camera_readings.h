#pragma once

#include <functional>
#include <span>

#include "stillmap/core/readings.h"
#include "stillmap/io/calibration/calibration.h"
#include "stillmap/io/recording/source_list.h"

// The one place that chooses how the cameras' metadata is read. The usual reading stands unless the
// images clearly show another. Where the metadata contradicts itself, they must show one.
namespace stillmap {

// The cameras under one reading, fitted to the size of their images.
struct CameraReading {
  Readings readings;
  Calibration stated;
  Camera camera;
  std::optional<RightCamera> right{};
  std::optional<DepthCamera> depth{};  // Nothing if the depth is registered.
  std::string source{};                // Of the calibration. Empty if there is none.
  Warnings warnings{};
};

struct EvidenceSource {
  std::span<const FrameSources> frames;
  int shift = 8;                     // As in Decoding.
  double depth_units_per_metre = 0;  // As it is stored. 0 without depth.
  bool can_be_registered = false;    // The depth has the colour images' proportions.
};

// `read` throws InputError for a reading that the metadata does not allow. `usual` is what it gives
// for the user's. Throws InputError if the images leave a contradiction open.
CameraReading ChooseCameraReading(const std::function<CameraReading(const Readings&)>& read,
                                  const CameraReading& usual, const EvidenceSource& source);

}  // namespace stillmap
