#include "stillmap/io/recording/known_cameras.h"

#include <array>
#include <string>
#include <utility>

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr std::array<std::pair<std::string_view, KnownCamera>, 4> kCamerasByFolderName = {{
    {"freiburg1",
     {"TUM freiburg1", {517.3, 516.5, 318.6, 255.3, 0.2624, -0.9531, -0.0054, 0.0026, 1.1633}}},
    {"freiburg2",
     {"TUM freiburg2", {520.9, 521.0, 325.1, 249.7, 0.2312, -0.7849, -0.0033, -0.0001, 0.9172}}},
    {"freiburg3", {"TUM freiburg3", {535.4, 539.2, 320.1, 247.6}}},
    {"rgbd_bonn",
     {"Bonn RGB-D Dynamic",
      {542.822841, 542.576870, 315.593520, 237.756098, 0.039903, -0.099343, -0.000730, -0.000144}}},
}};

}  // namespace

std::optional<KnownCamera> RecogniseCamera(const fs::path& folder) {
  // Either a link or its target may carry the name.
  for (const fs::path& path : {fs::absolute(folder), fs::weakly_canonical(folder)}) {
    const std::string name = (path / "").lexically_normal().parent_path().filename().string();
    for (const auto& [part, camera] : kCamerasByFolderName) {
      if (name.find(part) != std::string::npos) return camera;
    }
  }
  return std::nullopt;
}

}  // namespace stillmap
