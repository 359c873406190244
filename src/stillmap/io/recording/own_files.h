#pragma once

#include <filesystem>

#include "stillmap/io/recording/layout.h"

namespace stillmap {

// For layouts without a calibration of their own kind: the calibration, the depth scale and the
// true poses that lie beside the images, or that are published for them.
void AddOwnFiles(Layout& layout);

// Whether the numbers in its images' names count the camera's frames, as in ScanNet's exports.
bool NamesCountFrames(const std::filesystem::path& folder);

}  // namespace stillmap
