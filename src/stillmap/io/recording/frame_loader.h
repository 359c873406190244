#pragma once

#include "stillmap/core/frame.h"
#include "stillmap/io/recording/mask_folder.h"
#include "stillmap/io/recording/recording.h"
#include "stillmap/io/recording/source_reader.h"

namespace stillmap {

// Decodes frames into existing images, as the recording's rig has them. Those of a video must be
// asked for in order.
class FrameLoader {
 public:
  // Both must outlast the loader. `masks` is needed if frames have a mask.
  explicit FrameLoader(const Recording& recording, const MaskFolder* masks = nullptr)
      : unit_(recording.rig.main_camera()), decoding_(recording.decoding), masks_(masks) {}

  // Throws InputError if an image is missing, damaged or of another size.
  void Load(const FrameSources& sources, Frame& frame);

 private:
  void LoadColour(const Source& source, const Camera& camera, ColourImage& image);
  void LoadDepth(const Source& source, DepthImage& image);

  const CameraUnit& unit_;
  const Decoding& decoding_;
  const MaskFolder* masks_;
  SourceReader reader_;
  StoredDepth depth_;
};

// As from a covered lens, or a driver that had nothing to send.
bool IsBlack(const ColourImage& image);

}  // namespace stillmap
