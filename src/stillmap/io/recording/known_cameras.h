#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "stillmap/core/camera.h"

namespace stillmap {

// The calibration that a data set's authors published for its camera.
struct KnownCamera {
  std::string_view name;
  Intrinsics intrinsics;
  int width = 640;
  int height = 480;
};

// Recognises the TUM RGB-D and Bonn RGB-D Dynamic recordings by the name of their folder.
std::optional<KnownCamera> RecogniseCamera(const std::filesystem::path& folder);

}  // namespace stillmap
