#include "stillmap/io/calibration_file.h"

#include <fmt/core.h>

#include <cmath>

#include "stillmap/io/file.h"
#include "stillmap/io/image_file.h"
#include "stillmap/io/yaml_file.h"

namespace stillmap {
namespace {

constexpr int kVersion = 1;

}  // namespace

Calibration ReadCalibration(const std::filesystem::path& path) {
  YamlSection file = ReadYaml(path);
  file.RequireVersion(kVersion);
  const std::vector<double> size = file.Numbers("size", 2);
  for (const double side : size) {
    if (side < 1 || side > kMaxImageSide || side != std::round(side)) {
      file.Fail("size", fmt::format("expected [width, height], each from 1 to {}", kMaxImageSide));
    }
  }
  const std::vector<double> k = file.Numbers("intrinsics", 4);
  const std::vector<double> d = file.Numbers("distortion", 5);
  const double depth_scale = file.Numbers("depth_scale", 1)[0];
  if (depth_scale < 1) file.Fail("depth_scale", "expected the units in a metre, such as 1000");
  const double baseline = file.Numbers("baseline", 1)[0];
  file.RefuseUnknownKeys();
  try {
    const Camera camera({k[0], k[1], k[2], k[3], d[0], d[1], d[2], d[3], d[4]},
                        static_cast<int>(size[0]), static_cast<int>(size[1]));
    return {{camera, depth_scale}, baseline};
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file.Origin("intrinsics"), error.what()));
  }
}

void WriteCalibration(const std::filesystem::path& path, const Calibration& calibration) {
  const Camera& camera = calibration.sensor.camera;
  const Intrinsics& c = camera.intrinsics();
  WriteFileAtomically(
      path, fmt::format("version: {}\n"
                        "size: [{}, {}]\n"
                        "intrinsics: [{}, {}, {}, {}]  # fx, fy, cx, cy\n"
                        "distortion: [{}, {}, {}, {}, {}]  # k1, k2, p1, p2, k3\n"
                        "depth_scale: {}  # Units per metre\n"
                        "baseline: {}  # Metres to the right camera; 0 for none\n",
                        kVersion, camera.width(), camera.height(), c.fx, c.fy, c.cx, c.cy, c.k1,
                        c.k2, c.p1, c.p2, c.k3, calibration.sensor.depth_units_per_metre,
                        calibration.baseline));
}

}  // namespace stillmap
