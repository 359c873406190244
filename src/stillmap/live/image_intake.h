#pragma once

#include "stillmap/core/message.h"
#include "stillmap/io/recording/frame_loader.h"
#include "stillmap/live/settings.h"

namespace stillmap {

// Fits a rig to the first images that are given, as a recording's is, and makes frames of them all.
// Faults are InputErrors.
class ImageIntake {
 public:
  ImageIntake(const SessionSettings& settings, const KnownSensors& known,
              const FrameSources& first);
  ImageIntake(const ImageIntake&) = delete;
  ImageIntake& operator=(const ImageIntake&) = delete;

  const Rig& rig() const { return fitted_.recording.rig; }
  const Pose& camera_from_named() const { return fitted_.stated.camera_from_named; }
  const Warnings& warnings() const { return fitted_.recording.warnings; }

  // It holds until the next call.
  const Message& Load(const FrameSources& images);
  const Frame& frame() const { return std::get<Frame>(message_.content); }

 private:
  FittedCameras fitted_;
  FrameLoader loader_{fitted_.recording};
  Message message_{kCameraId, {}, {}};
};

}  // namespace stillmap
