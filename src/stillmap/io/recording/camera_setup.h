#pragma once

#include "stillmap/io/recording/camera_readings.h"
#include "stillmap/io/recording/image_sample.h"
#include "stillmap/io/recording/recording.h"

// Fits what a calibration states to the images that are there. Faults are InputErrors.
namespace stillmap {

Camera FitToImages(const Camera& camera, const std::array<int, 2>& size, Warnings& warnings);

void FitRightCamera(const ImageSample& sample, CameraReading& reading);
void FitDepthCamera(const ImageSample& sample, CameraReading& reading);

void AddDepthScale(const Calibration& stated, const UsualDepthScale& usual,
                   std::optional<double> given_scale, ImageSample sample, Recording& recording);

// The bits to drop from 16-bit samples, of which cameras often use only the lowest 10 or 12.
int ShiftFor(int brightest);

}  // namespace stillmap
