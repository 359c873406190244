#include "stillmap/sim/record/layout.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/io/file.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

bool IsHalfWritten(const fs::directory_entry& entry) {
  return entry.path().extension() == ".partial" &&
         entry.path().filename().string().starts_with('.');
}

}  // namespace

fs::path PlaceOf(const Scenario& scenario, const SensorIndex& index) {
  if (index == MainCamera(scenario)) return {};
  const SensorSpec& sensor = SpecOf(scenario, index);
  const bool is_table = sensor.kind == SensorKind::kImu || sensor.kind == SensorKind::kOdometry;
  return fs::path("robots") / scenario.robots[index.robot].name /
         (sensor.name + (is_table ? ".csv" : ""));
}

std::string FrameFile(std::string_view stream, Time time, std::string_view extension) {
  // Padded, so that names sort by time.
  return fmt::format("{}/{:0>11}.{}", stream, FormatTime(time), extension);
}

void ClaimFolder(const fs::path& folder, std::string_view file, std::string_view content) {
  PrepareOutputFolder(folder);
  if (std::all_of(fs::directory_iterator(folder), {}, IsHalfWritten)) {
    WriteFileAtomically(folder / file, content);
  } else {
    std::string present;
    std::error_code error;
    if (fs::file_size(folder / file, error) == content.size()) {
      ReadFile(folder / file, content.size(), present);
    }
    if (present != content) {
      throw InputError(
          fmt::format("{} already holds something else. Choose another folder, or delete it; only "
                      "the same command can resume there.",
                      folder.string()));
    }
  }
  std::vector<fs::path> leftovers;
  std::copy_if(fs::recursive_directory_iterator(folder), {}, std::back_inserter(leftovers),
               IsHalfWritten);
  for (const fs::path& path : leftovers) fs::remove(path);
}

}  // namespace stillmap::sim
