#include "stillmap/io/recording/mask_folder.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>

#include "stillmap/core/text.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/recording/stretching.h"
#include "stillmap/io/text_table.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMaxMasksInImage = 1000;
// Names are often stamps that were rounded.
constexpr Time kMaxStampRounding = std::chrono::milliseconds(1);

std::string MaskNameFor(const FrameSources& frame) {
  if (const auto* video = std::get_if<VideoFrame>(&frame.colour)) {
    return std::to_string(video->number);
  }
  if (const auto* image = std::get_if<fs::path>(&frame.colour)) return image->stem().string();
  return FormatTime(frame.time);
}

struct LabelColumns {
  std::size_t value = 0;
  std::size_t name = 1;
  bool name_is_last = true;
  bool has_rows = true;
};

// Titles may stand only above a header, or a first row with a damaged value would pass for one.
LabelColumns SkipToLabels(TextTable& table) {
  const auto find = [&](std::initializer_list<std::string_view> names) -> std::size_t {
    return std::ranges::find_first_of(table.fields(), names, {}, Lowered) - table.fields().begin();
  };
  bool has_title = false;
  for (; table.NextRow(); has_title = true) {
    const std::size_t count = table.fields().size();
    const std::size_t value = find({"value", "id", "index"});
    const std::size_t name = find({"class", "name", "label"});
    if (value < count && name < count) return {value, name, name == count - 1, table.NextRow()};
    if (std::isdigit(static_cast<unsigned char>(table.fields()[0][0])) == 0) continue;
    if (has_title) table.Fail("the text above is no header such as: value class");
    return {};
  }
  return {.has_rows = false};
}

// Calls `take(value, y, first x, end x)` for each stretch of a row that has one value.
template <typename Take>
void ForEachRun(const LabelImage& values, const Take& take) {
  for (int y = 0; y < values.height(); ++y) {
    const std::uint16_t* row = values.row(y);
    for (int x = 0; x < values.width();) {
      const int first = x;
      while (x < values.width() && row[x] == row[first]) ++x;
      take(row[first], y, first, x);
    }
  }
}

}  // namespace

MaskFolder::MaskFolder(fs::path folder) : folder_(std::move(folder)) {
  if (!fs::is_directory(folder_)) {
    throw InputError(fmt::format("{} {}. Masks are a folder with a PNG file for each frame.",
                                 folder_.string(),
                                 fs::exists(folder_) ? "is not a folder" : "does not exist"));
  }
  has_labels_ = fs::exists(folder_ / kMaskLabelsFile);
  classes_.assign(UINT16_MAX + 1, -1);
  if (has_labels_) {
    ReadLabels(folder_ / kMaskLabelsFile);
  } else {
    class_names_ = {"masked"};
    classes_[1] = 0;
  }
}

void MaskFolder::ReadLabels(const fs::path& path) {
  std::map<std::string, int> ids;
  TextTable table(path, true);
  const LabelColumns columns = SkipToLabels(table);
  for (bool has_row = columns.has_rows; has_row; has_row = table.NextRow()) {
    const std::vector<std::string>& fields = table.fields();
    if (fields.size() <= std::max(columns.value, columns.name)) {
      table.Fail("expected a value and the name of its class.");
    }
    const double value = table.NumberAt(columns.value);
    if (value < 0 || value > UINT16_MAX || value != std::floor(value)) {
      table.FailAt(columns.value, "a pixel's value, from 0 to 65535");
    }
    // The words of a name need no quotes in the last column.
    const auto first = fields.begin() + static_cast<std::ptrdiff_t>(columns.name);
    const std::string name =
        fmt::to_string(fmt::join(first, columns.name_is_last ? fields.end() : first + 1, " "));
    if (!IsPrintableName(name)) table.FailAt(columns.name, "a name of up to 100 bytes in UTF-8");
    int& class_id = classes_[static_cast<int>(value)];
    if (class_id >= 0) table.Fail(fmt::format("the value {} is listed twice.", value));
    // Tables often name the background.
    if (value == 0) continue;
    const auto [entry, is_new] = ids.try_emplace(name, ids.size());
    if (is_new) class_names_.push_back(name);
    has_instances_ |= !is_new;
    class_id = entry->second;
  }
  if (ids.empty()) {
    throw InputError(
        fmt::format("{} lists no class. Each row is a value and a name: 1 person", path.string()));
  }
}

std::size_t MaskFolder::Attach(std::span<FrameSources> frames) const {
  std::map<std::string, fs::path> by_name;
  std::map<Time, fs::path> by_number;
  for (const fs::path& path : FilesIn(folder_, {".png"})) {
    by_name[path.stem().string()] = path;
    if (const std::optional<Time> time = ParseTime(path.stem().string())) by_number[*time] = path;
  }
  const auto find_names = [&](const FrameSources& frame) -> fs::path {
    const auto* const image = std::get_if<fs::path>(&frame.colour);
    if (image == nullptr) return {};
    for (const fs::path& name : {image->stem(), image->filename()}) {
      if (by_name.contains(name.string())) return by_name.at(name.string());
    }
    return {};
  };
  const auto find_number = [&](const FrameSources& frame) -> fs::path {
    const auto* const video = std::get_if<VideoFrame>(&frame.colour);
    const Time number = video != nullptr ? std::chrono::seconds(video->number) : frame.time;
    const auto entry = by_number.lower_bound(number - kMaxStampRounding);
    return entry != by_number.end() && entry->first <= number + kMaxStampRounding ? entry->second
                                                                                  : "";
  };
  // One rule for all frames, or the mask 1.png could be taken for that at one second.
  const auto count = [&](const auto& find) {
    return std::ranges::count_if(frames,
                                 [&](const FrameSources& one) { return !find(one).empty(); });
  };
  const auto named = count(find_names);
  const auto numbered = count(find_number);
  if (named + numbered == 0) {
    throw InputError(
        fmt::format("{} has no mask for any frame. The first frame's would be {}.png, but {}.",
                    folder_.string(), MaskNameFor(frames.front()),
                    by_name.empty() ? "it holds no PNG file"
                                    : "it holds " + by_name.begin()->second.filename().string()));
  }
  for (FrameSources& files : frames) {
    files.mask = named >= numbered ? find_names(files) : find_number(files);
  }
  return std::max(named, numbered);
}

Detections MaskFolder::Read(const fs::path& file, int width, int height) const {
  LabelImage values = ReadLabelImage(file);
  if (!HaveSameProportions({values.width(), values.height()}, {width, height})) {
    throw UnusableImageError(fmt::format("{} is {}x{}, which does not fit images of {}x{}.",
                                         file.string(), values.width(), values.height(), width,
                                         height));
  }
  if (values.width() != width || values.height() != height) {
    Stretch(LabelImage(values), width, height, values);
  }
  if (!has_labels_) {
    for (std::uint16_t& value : values.pixels()) value = value != 0 ? 1 : 0;
  }

  std::map<int, Detection> by_value;
  ForEachRun(values, [&](int value, int y, int first, int end) {
    if (classes_[value] < 0) return;
    by_value[value].box.extend(Eigen::Vector2f(first, y)).extend(Eigen::Vector2f(end, y + 1));
  });
  if (by_value.size() > kMaxMasksInImage) {
    throw UnusableImageError(fmt::format("{} has {} masks, beyond the limit of {}.", file.string(),
                                         by_value.size(), kMaxMasksInImage));
  }
  for (auto& [value, detection] : by_value) {
    detection.class_id = classes_[value];
    detection.corner = detection.box.min().cast<int>();
    const Eigen::Vector2i size = detection.box.sizes().cast<int>();
    detection.mask.Assign(size.x(), size.y(), 0);
    detection.may_be_several = !has_instances_;
  }
  ForEachRun(values, [&](int value, int y, int first, int end) {
    if (classes_[value] < 0) return;
    Detection& detection = by_value.at(value);
    std::fill_n(&detection.mask(first - detection.corner.x(), y - detection.corner.y()),
                end - first, 1);
  });
  Detections detections;
  for (auto& [value, detection] : by_value) detections.push_back(std::move(detection));
  return detections;
}

}  // namespace stillmap
