#include "stillmap/io/colmap_poses.h"

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <fstream>
#include <map>

#include "stillmap/core/number_text.h"
#include "stillmap/core/text.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/recording/source_list.h"
#include "stillmap/io/text_table.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

struct ColmapImage {
  fs::path name;
  std::array<double, 7> numbers;  // qw, qx, qy, qz, tx, ty and tz of camera_from_world.
};

std::vector<ColmapImage> ReadColmapText(const fs::path& file) {
  std::vector<ColmapImage> images;
  for (TextTable table(file); table.NextRow();) {
    if (table.fields().size() < 10) table.ExpectColumns(10, "id qw qx qy qz tx ty tz camera name");
    ColmapImage& image = images.emplace_back(ColmapImage{table.fields().back(), {}});
    for (std::size_t i = 0; i < image.numbers.size(); ++i) image.numbers[i] = table.NumberAt(i + 1);
    // The image's points follow, in a line of any length. A name has an extension at its end.
    table.SkipLineIf([](std::string_view line) {
      return line.empty() || NumberIn<double>(line.substr(line.find_last_of(" \t,;") + 1));
    });
  }
  return images;
}

// Most of it is points, which are passed over, so the file may be of any size.
std::vector<ColmapImage> ReadColmapBinary(const fs::path& file) {
  constexpr std::uint64_t kPointBytes = 24;
  constexpr std::size_t kMaxNameBytes = 4096;
  std::ifstream stream(file, std::ios::binary);
  const std::uint64_t size = fs::file_size(file);
  const auto take = [&]<typename Value>(Value value) {
    if (stream.read(reinterpret_cast<char*>(&value), sizeof(value))) return value;
    throw InputError(fmt::format("{} is shorter than it claims.", file.string()));
  };
  std::vector<ColmapImage> images;
  for (auto left = take(std::uint64_t()); left > 0; --left) {
    take(std::uint32_t());  // The image's id
    const auto numbers = take(std::array<double, 7>());
    take(std::uint32_t());  // The camera's
    std::array<char, kMaxNameBytes> name{};
    stream.getline(name.data(), name.size(), '\0');
    images.push_back({name.data(), numbers});
    const std::uint64_t points = take(std::uint64_t());
    stream.seekg(static_cast<std::streamoff>(std::min(points, size) * kPointBytes), std::ios::cur);
  }
  return images;
}

// Lists of images and other programs' poses are named images.txt too.
bool HasColmapRow(const fs::path& file) try {
  TextTable table(file);
  return table.NextRow() && table.fields().size() >= 10 && !NumberIn<double>(table.fields().back());
} catch (const InputError&) {
  return false;
}

}  // namespace

fs::path FindColmapImages(const fs::path& path) {
  if (fs::is_directory(path)) {
    const fs::path file = FindEntry(path, {"images.txt", "images.bin"});
    return fs::is_regular_file(file) ? FindColmapImages(file) : fs::path();
  }
  const bool is_one = path.filename() == "images.bin" ||
                      (path.filename() == "images.txt" && HasColmapRow(path)) ||
                      Contains(StartOfFile(path, 256), "IMAGE_ID, QW, QX");
  return is_one && fs::is_regular_file(path) ? path : fs::path();
}

Trajectory ReadColmapPoses(const fs::path& file) {
  const std::vector<ColmapImage> images =
      file.extension() == ".bin" ? ReadColmapBinary(file) : ReadColmapText(file);
  std::vector<fs::path> names(images.size());
  std::ranges::transform(images, names.begin(), &ColmapImage::name);
  const std::optional<std::vector<Time>> stamps = TimesInNames(names);
  Trajectory trajectory{.poses = {}, .has_clock = stamps.has_value()};
  std::map<Time, std::string> name_by_time;
  for (std::size_t i = 0; i < images.size(); ++i) {
    const auto& [name, v] = images[i];
    const auto fail = [&, shown = Printable(name.string(), 200)](std::string_view cause) {
      throw InputError(fmt::format("{}: {} {}.", file.string(), shown, cause));
    };
    const Eigen::Quaterniond turn(v[0], v[1], v[2], v[3]);
    const Eigen::Vector3d move(v[4], v[5], v[6]);
    if (!(std::abs(turn.norm() - 1) < 0.05 && move.norm() < 1e12)) fail("has no valid pose");
    const std::optional<int> number = FrameNumberOf(name);
    if (!stamps && !number) fail("has neither a time nor a frame number in its name");
    const Time time = stamps ? (*stamps)[i] : std::chrono::seconds(number.value_or(0));
    if (const auto [entry, is_new] = name_by_time.try_emplace(time, name); !is_new) {
      fail(fmt::format("is of the same frame as {}. Keep the images of one camera",
                       Printable(entry->second, 200)));
    }
    trajectory.poses.push_back({time, Pose{turn.normalized().toRotationMatrix(), move}.Inverse()});
  }
  return trajectory;
}

}  // namespace stillmap
