#include "stillmap/io/recording/source_list.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <sstream>

#include "stillmap/core/error.h"
#include "stillmap/core/number_text.h"
#include "stillmap/core/text.h"
#include "stillmap/io/text_table.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// As 2011-09-26 13:02:25.964389445, taken for UTC.
Time DateAndTimeOf(const TextTable& table) {
  std::istringstream text(table.fields()[0] + ' ' + table.fields()[1]);
  std::array<int, 5> parts{};
  char separator = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    text >> parts[i];
    if (i != 2) text >> separator;
  }
  std::string seconds;
  text >> seconds;
  std::ranges::replace(seconds, ',', '.');
  const std::optional<Time> rest = ParseTime(seconds);
  const auto date = std::chrono::year(parts[0]) / parts[1] / parts[2];
  if (!rest || *rest > std::chrono::seconds(61) || parts[0] < 1970 || parts[0] > 2100 ||
      !date.ok() || parts[3] < 0 || parts[3] > 23 || parts[4] < 0 || parts[4] > 59) {
    table.Fail("expected a time such as 2011-09-26 13:02:25.964.");
  }
  return std::chrono::sys_days(date).time_since_epoch() + std::chrono::hours(parts[3]) +
         std::chrono::minutes(parts[4]) + *rest;
}

fs::path PathAt(const TextTable& table, std::size_t column, const fs::path& folder) {
  std::string name = table.fields()[column];
  std::ranges::replace(name, '\\', '/');
  return folder / name;
}

// Which of the entries to keep, and in what order.
std::vector<std::size_t> OrderOfTimes(const std::string& name, std::span<const Time> times,
                                      Warnings& warnings) {
  std::vector<std::size_t> order(times.size());
  std::iota(order.begin(), order.end(), 0);
  const auto backward =
      std::ranges::count_if(order, [&](std::size_t i) { return i > 0 && times[i] < times[i - 1]; });
  const auto time_of = [&](std::size_t i) { return times[i]; };
  std::ranges::stable_sort(order, {}, time_of);
  order.erase(std::ranges::unique(order, {}, time_of).begin(), order.end());
  if (const std::size_t repeats = times.size() - order.size(); repeats + backward > 0) {
    warnings.push_back(
        fmt::format("{}: dropped {} repeated time stamps and sorted {} backward ones.", name,
                    repeats, backward));
  }
  return order;
}

}  // namespace

SourceList InOrder(SourceList list, Warnings& warnings) {
  SourceList ordered{list.name};
  const std::vector<std::size_t> order = OrderOfTimes(list.name, list.times, warnings);
  ordered.sources.reserve(order.size());
  for (const std::size_t i : order) {
    ordered.times.push_back(list.times[i]);
    ordered.sources.push_back(std::move(list.sources[i]));
  }
  return ordered;
}

SourceList ReadImageList(const fs::path& path, const fs::path& folder, Warnings& warnings) {
  SourceList list{path.string()};
  for (TextTable table(path); table.NextRow();) {
    table.ExpectColumns(2, "time stamp and file name; put a name with blanks in quotes");
    list.times.push_back(table.TimeAt(0));
    list.sources.emplace_back(PathAt(table, 1, folder));
  }
  if (list.times.empty()) throw InputError(fmt::format("{} lists no images.", path.string()));
  return InOrder(std::move(list), warnings);
}

std::vector<FrameSources> ReadAssociations(const fs::path& path, const fs::path& folder,
                                           Warnings& warnings) {
  // Beyond this the two stamps are of different clocks, and the pair is taken for one instant.
  constexpr Time kMaxLag = std::chrono::milliseconds(100);
  std::vector<FrameSources> rows;
  std::vector<Time> times;
  for (TextTable table(path); table.NextRow();) {
    table.ExpectColumns(4, "the time and the file of a colour image, and of a depth image");
    const auto names_depth = [&](int column) {
      return Contains(Lowered(table.fields()[column]), "depth");
    };
    const int colour = names_depth(1) && !names_depth(3) ? 2 : 0;
    const Time time = times.emplace_back(table.TimeAt(colour));
    const Time depth_time = table.TimeAt(2 - colour);
    rows.push_back({time, std::chrono::abs(depth_time - time) <= kMaxLag ? depth_time : time,
                    PathAt(table, colour + 1, folder), PathAt(table, 3 - colour, folder)});
  }
  if (rows.empty()) throw InputError(fmt::format("{} lists no images.", path.string()));
  std::vector<FrameSources> frames;
  for (const std::size_t i : OrderOfTimes(path.string(), times, warnings)) {
    frames.push_back(std::move(rows[i]));
  }
  return frames;
}

std::string BareName(const fs::path& path) {
  std::string name = Lowered(path.stem().string());
  for (const std::string_view word : {"colour", "color", "depth", "frame", "image", "img", "rgb"}) {
    for (std::size_t at = 0; (at = name.find(word)) != std::string::npos;) {
      name.erase(at, word.size());
    }
  }
  constexpr const char* kSeparators = " -._";
  name.erase(0, name.find_first_not_of(kSeparators));
  return name.erase(name.find_last_not_of(kSeparators) + 1);
}

std::optional<std::vector<Time>> TimesInNames(std::span<const fs::path> paths) {
  std::vector<Time> times;
  for (const fs::path& path : paths) {
    const std::string name = BareName(path);
    const std::optional<Time> time = ParseTime(name);
    if (!time || (!Contains(name, ".") && ToSeconds(*time) < 1e7)) return std::nullopt;
    times.push_back(*time);
  }
  return times;
}

std::optional<int> FrameNumberOf(const fs::path& name) {
  const std::string stem = name.stem().string();
  const std::size_t last = stem.find_last_of("0123456789");
  if (last == std::string::npos) return std::nullopt;
  const std::size_t first = stem.find_last_not_of("0123456789", last) + 1;
  return NumberIn<int>(stem.substr(first, last + 1 - first));
}

SourceList ListFiles(const fs::path& folder, std::span<const fs::path> paths, const Timing& timing,
                     Warnings& warnings) {
  SourceList list{folder.string(), {}, {paths.begin(), paths.end()}};
  if (fs::exists(timing.file)) {
    list.times = ReadTimes(timing.file);
    if (list.times.size() != paths.size()) {
      throw InputError(fmt::format("{} has {} times, but {} has {} {}.", timing.file.string(),
                                   list.times.size(), folder.string(), paths.size(), timing.items));
    }
  } else if (auto named = TimesInNames(paths); named && !timing.given_rate) {
    list.times = std::move(*named);
  } else {
    if (!timing.given_rate) {
      warnings.push_back(fmt::format("the {} have no times, so {} a second are taken. See --fps.",
                                     timing.items, timing.usual_rate));
    }
    const double rate = timing.given_rate.value_or(timing.usual_rate);
    list.times = EvenTimes(paths.size(), rate);
    for (std::size_t i = 0; i < paths.size() && timing.names_count_frames; ++i) {
      list.times[i] = FromSeconds(FrameNumberOf(paths[i]).value_or(static_cast<int>(i)) / rate);
    }
  }
  return InOrder(std::move(list), warnings);
}

std::vector<Time> ReadTimes(const fs::path& path) {
  std::vector<Time> times;
  for (TextTable table(path); table.NextRow();) {
    const bool is_date =
        table.fields().size() == 2 && table.fields()[1].find(':') != std::string::npos;
    if (!is_date) table.ExpectColumns(1, "a time stamp");
    times.push_back(is_date ? DateAndTimeOf(table) : table.TimeAt(0));
  }
  if (times.empty()) throw InputError(fmt::format("{} lists no times.", path.string()));
  return times;
}

}  // namespace stillmap
