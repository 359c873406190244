// Files that hold little more than a camera matrix.

#include <fmt/core.h>

#include <algorithm>

#include "stillmap/core/number_text.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/calibration/formats.h"
#include "stillmap/io/text_table.h"

namespace stillmap {
namespace {

// A 3x3 matrix, alone or in the corner of a 3x4 or a 4x4 one. Its zeros show whether it is given by
// rows or by columns.
Intrinsics PinholeOfMatrix(std::span<const double> numbers) {
  const std::size_t side = numbers.size() == 9 ? 3 : 4;
  if (numbers.size() != 9 && numbers.size() != 12 && numbers.size() != 16) {
    throw InputError(
        fmt::format("expected a 3x3 camera matrix, but found {} numbers.", numbers.size()));
  }
  const bool is_by_rows = numbers[2 * side] == 0 && numbers[2 * side + 1] == 0;
  const auto at = [&](std::size_t row, std::size_t column) {
    return numbers[is_by_rows ? row * side + column : column * side + row];
  };
  if (at(0, 1) != 0 || at(1, 0) != 0 || at(2, 0) != 0 || at(2, 1) != 0 || at(2, 2) != 1) {
    throw InputError("expected a camera matrix of the form fx 0 cx, 0 fy cy, 0 0 1.");
  }
  return IntrinsicsOf(std::array{at(0, 0), at(1, 1), at(0, 2), at(1, 2)}, "", {});
}

}  // namespace

bool IsBareNumbers(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n\""), text.size()));
  while (text.starts_with('#')) {
    text.remove_prefix(std::min(text.find_first_of("\r\n"), text.size()));
    text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n\""), text.size()));
  }
  return TakeNumber<double>(text).has_value();
}

Intrinsics ReadPinholeMatrix(const std::filesystem::path& path) {
  constexpr std::size_t kMaxNumbers = 16;
  std::vector<double> numbers;
  for (TextTable table(path); table.NextRow();) {
    for (std::size_t i = 0; i < table.fields().size(); ++i) numbers.push_back(table.NumberAt(i));
    if (numbers.size() > kMaxNumbers) table.Fail("a camera matrix has at most 16 numbers.");
  }
  return WithOrigin(path.string(), [&] { return PinholeOfMatrix(numbers); });
}

Calibration ReadCameraMatrix(const std::filesystem::path& path, const ImageHint& hint) {
  const Intrinsics pinhole = ReadPinholeMatrix(path);
  // Nothing else would show that the images have been resized since.
  if (hint.width > 0 && std::abs(pinhole.cx / hint.width - 0.5) > 0.15 &&
      std::abs(pinhole.cy / hint.height - 0.5) > 0.15) {
    throw InputError(fmt::format(
        "{}: the principal point ({:g}, {:g}) is far from the middle of the {}x{} images, so the "
        "matrix seems to be for another size. Pass --intrinsics for this size.",
        path.string(), pinhole.cx, pinhole.cy, hint.width, hint.height));
  }
  return {.rig = Rig::Of({WithOrigin(path.string(), [&] { return CameraFor(pinhole, hint); })}),
          .format = "camera matrix",
          .states_size = false};
}

Calibration ReadOpen3dCamera(YamlSection& file) {
  const std::vector<double> matrix = file.Numbers("intrinsic_matrix", 9);
  const std::vector<double> size = NumbersUnder(file, {"width", "height"});
  const Camera camera = file.NamingFaultsAt(
      "intrinsic_matrix", [&] { return CameraOfSize(PinholeOfMatrix(matrix), size[0], size[1]); });
  return {.rig = Rig::Of({camera, ReadDepthScale(file, "depth_scale")}), .format = "Open3D"};
}

Calibration ReadReplicaCamera(YamlSection& file) {
  YamlSection section = RequiredSection(file, "camera");
  const std::vector<double> v = NumbersUnder(section, {"fx", "fy", "cx", "cy", "w", "h"});
  const Camera camera = section.NamingFaultsAt(
      "fx", [&] { return CameraOfSize(IntrinsicsOf(v, "", {}), v[4], v[5]); });
  return {.rig = Rig::Of({camera, ReadDepthScale(section, "scale")}), .format = "Replica"};
}

}  // namespace stillmap
