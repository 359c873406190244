#include "stillmap/io/image_list.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <sstream>

#include "stillmap/core/error.h"
#include "stillmap/io/text_table.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// Sorts as people do: 9.png before 10.png, but 1.25.png before 1.5.png.
std::string SortingKey(const fs::path& path) {
  constexpr std::size_t kDigits = 24;
  const std::string name = path.stem().string();
  std::string key;
  for (std::size_t i = 0; i < name.size();) {
    const std::size_t end = std::min(name.find_first_not_of("0123456789", i), name.size());
    if (end == i) {
      key += name[i++];
      continue;
    }
    const bool is_fraction =
        i > 1 && name[i - 1] == '.' && std::isdigit(static_cast<unsigned char>(name[i - 2])) != 0;
    const std::string digits = name.substr(i, end - i);
    key += is_fraction ? digits : fmt::format("{:0>{}}", digits, kDigits);
    i = end;
  }
  return key;
}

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

}  // namespace

ImageList ReadImageList(const fs::path& path, const fs::path& folder,
                        std::vector<std::string>& warnings) {
  std::vector<std::pair<Time, fs::path>> entries;
  for (TextTable table(path); table.NextRow();) {
    table.ExpectColumns(2, "time stamp and file name; put a name with blanks in quotes");
    std::string name = table.fields()[1];
    std::ranges::replace(name, '\\', '/');
    entries.emplace_back(table.TimeAt(0), folder / name);
  }
  if (entries.empty()) throw InputError(fmt::format("{} lists no images.", path.string()));

  int backward = 0;
  for (std::size_t i = 1; i < entries.size(); ++i) {
    if (entries[i].first < entries[i - 1].first) ++backward;
  }
  std::ranges::stable_sort(entries, {}, &std::pair<Time, fs::path>::first);
  ImageList list{path};
  for (auto& [time, image] : entries) {
    if (!list.times.empty() && list.times.back() == time) continue;
    list.times.push_back(time);
    list.paths.push_back(std::move(image));
  }
  if (const std::size_t repeats = entries.size() - list.times.size(); repeats + backward > 0) {
    warnings.push_back(
        fmt::format("{}: dropped {} repeated time stamps and sorted {} backward ones.",
                    path.string(), repeats, backward));
  }
  return list;
}

std::vector<fs::path> FilesIn(const fs::path& folder,
                              std::initializer_list<std::string_view> extensions) {
  std::vector<std::pair<std::string, fs::path>> found;
  std::error_code missing;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, missing)) {
    std::string extension = entry.path().extension().string();
    for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    if (std::ranges::count(extensions, extension) > 0 &&
        !entry.path().filename().string().starts_with('.')) {
      found.emplace_back(SortingKey(entry.path()), entry.path());
    }
  }
  std::ranges::sort(found);
  std::vector<fs::path> paths;
  paths.reserve(found.size());
  for (auto& [key, path] : found) paths.push_back(std::move(path));
  return paths;
}

std::vector<fs::path> ImagesIn(const fs::path& folder) {
  return FilesIn(folder, {".png", ".jpg", ".jpeg"});
}

std::vector<Time> ReadTimes(const fs::path& path, bool must_rise) {
  std::vector<Time> times;
  for (TextTable table(path); table.NextRow();) {
    const bool is_date =
        table.fields().size() == 2 && table.fields()[1].find(':') != std::string::npos;
    if (!is_date) table.ExpectColumns(1, "a time stamp");
    const Time time = is_date ? DateAndTimeOf(table) : table.TimeAt(0);
    if (must_rise && !times.empty() && time <= times.back()) table.Fail("the time does not rise.");
    times.push_back(time);
  }
  if (times.empty()) throw InputError(fmt::format("{} lists no times.", path.string()));
  return times;
}

std::vector<Time> EvenTimes(std::size_t count, double frames_per_second) {
  std::vector<Time> times(count);
  for (std::size_t i = 0; i < count; ++i) {
    times[i] = FromSeconds(static_cast<double>(i) / frames_per_second);
  }
  return times;
}

}  // namespace stillmap
