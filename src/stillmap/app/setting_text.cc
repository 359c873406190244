#include "stillmap/app/setting_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "stillmap/core/error.h"
#include "stillmap/core/number_text.h"
#include "stillmap/lidar/body_filter.h"

namespace stillmap {
namespace {

// In the order of their enumerations.
using Names = std::array<std::string_view, 3>;
constexpr std::array<std::string_view, 4> kMotionNames = {"weighted", "threshold", "off", "mask"};
constexpr Names kRangingNames = {"fused", "camera", "lidar"};
constexpr std::array<std::string_view, 4> kSensorNames = {"rgbd", "stereo", "mono", "lidar"};
constexpr Names kAlignmentNames = {"se3", "sim3", "none"};
constexpr auto kStepNames = std::to_array<std::string_view>(
    {"deskew", "adaptation", "scan-to-scan", "scan-to-submaps", "submap-to-submaps",
     "weak-directions", "loops", "submap-descriptor", "ellipsoid", "verification"});
constexpr std::array<std::string_view, 5> kFilterNames = {"geometric", "naive", "normal", "plain",
                                                          "off"};
constexpr Names kDescriptorNames = {"scan-context", "gaussian-height", "gaussian-huber"};

template <typename Number>
Number ParseNumber(std::string_view text, std::string_view expected) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  const std::optional<Number> value = NumberIn<Number>(text);
  if (!value || !std::isfinite(*value)) throw InputError(fmt::format("expected {}.", expected));
  return *value;
}

double ParseWithin(std::string_view text, double least, double most, std::string_view expected) {
  const auto value = ParseNumber<double>(text, expected);
  if (value < least || value > most) throw InputError(fmt::format("expected {}.", expected));
  return value;
}

std::vector<std::string_view> SplitAtCommas(std::string_view text) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t comma = std::min(text.find(',', start), text.size());
    parts.push_back(text.substr(start, comma - start));
    start = comma + 1;
  }
  return parts;
}

template <typename Choice>
Choice ParseChoice(std::string_view text, std::span<const std::string_view> names) {
  const auto index = std::ranges::find(names, text) - names.begin();
  if (index == std::ssize(names)) {
    throw InputError(fmt::format("expected {} or {}.",
                                 fmt::join(names.first(names.size() - 1), ", "), names.back()));
  }
  return static_cast<Choice>(index);
}

}  // namespace

FrameRange ParseFrameRange(std::string_view text) {
  constexpr std::string_view kExpected = "A:B, such as 100:400, 100: or :400";
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos) throw InputError(fmt::format("expected {}.", kExpected));
  FrameRange range;
  if (colon > 0) range.begin = ParseNumber<std::size_t>(text.substr(0, colon), kExpected);
  if (colon + 1 < text.size()) {
    range.end = ParseNumber<std::size_t>(text.substr(colon + 1), kExpected);
  }
  if (range.end && *range.end <= range.begin) throw InputError("B must be greater than A.");
  return range;
}

Eigen::Vector2f ParsePixel(std::string_view text) {
  constexpr std::string_view kExpected = "X,Y in pixels from the top left, such as 320,240";
  const std::vector<std::string_view> parts = SplitAtCommas(text);
  if (parts.size() != 2) throw InputError(fmt::format("expected {}.", kExpected));
  return {ParseNumber<float>(parts[0], kExpected), ParseNumber<float>(parts[1], kExpected)};
}

Intrinsics ParseIntrinsics(std::string_view text) {
  constexpr std::string_view kExpected = "fx,fy,cx,cy, and optionally k1,k2,p1,p2 and k3";
  std::vector<double> v;
  for (const std::string_view part : SplitAtCommas(text)) {
    v.push_back(ParseNumber<double>(part, kExpected));
  }
  return PinholeOf(std::move(v));
}

SensorChoice ParseSensors(std::string_view text) {
  const std::size_t comma = std::min(text.find(','), text.size());
  if (comma < text.size() && text.substr(comma) != ",imu") {
    throw InputError("expected rgbd, stereo, mono or lidar, alone or followed by \",imu\".");
  }
  const bool has_imu = comma < text.size();
  if (text.substr(0, comma) == kSensorNames.back()) return {.imu = has_imu, .lidar = true};
  return {ParseChoice<CameraKind>(text.substr(0, comma), kSensorNames), has_imu};
}

double ParseFrameRate(std::string_view text) {
  return ParseWithin(text, 0.1, 1000, "the frames in a second, from 0.1 to 1000");
}

double ParseDepthScale(std::string_view text) {
  return ParseWithin(text, 1, 1e6,
                     "the units in a metre, from 1 to 1e6, such as 1000 for millimetres");
}

Time ParseOffset(std::string_view text) {
  const std::optional<Time> time = ParseTime(text);
  if (!time) throw InputError("expected a number of seconds.");
  return *time;
}

Time ParseDuration(std::string_view text) {
  const Time duration = ParseOffset(text);
  if (duration < Time(0)) throw InputError("it cannot be negative.");
  return duration;
}

MotionMode ParseMotionMode(std::string_view text) {
  return ParseChoice<MotionMode>(text, kMotionNames);
}

Ranging ParseRanging(std::string_view text) { return ParseChoice<Ranging>(text, kRangingNames); }

std::vector<std::string> ParseClassList(std::string_view text) {
  std::vector<std::string> names;
  if (text == "none") return names;
  for (std::string_view name : SplitAtCommas(text)) {
    while (name.starts_with(' ')) name.remove_prefix(1);
    while (name.ends_with(' ')) name.remove_suffix(1);
    if (name.empty()) throw InputError("expected names of classes, such as person,car.");
    names.emplace_back(name);
  }
  return names;
}

AlignmentKind ParseAlignment(std::string_view text) {
  return ParseChoice<AlignmentKind>(text, kAlignmentNames);
}

std::set<lidar::Step> ParseSteps(std::string_view text) {
  std::set<lidar::Step> steps;
  for (const std::string_view name : SplitAtCommas(text)) {
    steps.insert(ParseChoice<lidar::Step>(name, kStepNames));
  }
  return steps;
}

lidar::IntensityFilter ParseIntensityFilter(std::string_view text) {
  return ParseChoice<lidar::IntensityFilter>(text, kFilterNames);
}

lidar::BodyBox ParseBodyBox(std::string_view text) {
  std::vector<double> corners;
  for (const std::string_view part : SplitAtCommas(text)) {
    corners.push_back(ParseNumber<double>(part, "six numbers"));
  }
  return lidar::BodyBoxOf(corners);
}

lidar::DescriptorKind ParseDescriptor(std::string_view text) {
  return ParseChoice<lidar::DescriptorKind>(text, kDescriptorNames);
}

std::string SensorsOf(const Rig& rig) {
  const std::string_view main = rig.has_camera()
                                    ? kSensorNames[static_cast<int>(rig.main_camera().kind())]
                                    : kSensorNames.back();
  return fmt::format("{}{}", main, rig.Has(kImuId) ? ",imu" : "");
}

std::string_view NameOf(Lens lens) { return lens == Lens::kFisheye ? "fisheye" : "pinhole"; }

std::string_view NameOf(MotionMode mode) { return kMotionNames[static_cast<int>(mode)]; }

std::string_view NameOf(Ranging ranging) { return kRangingNames[static_cast<int>(ranging)]; }

std::string_view NameOf(AlignmentKind kind) { return kAlignmentNames[static_cast<int>(kind)]; }

std::string_view NameOf(lidar::Step step) { return kStepNames[static_cast<int>(step)]; }

std::string_view NameOf(lidar::IntensityFilter filter) {
  return kFilterNames[static_cast<int>(filter)];
}

std::string_view NameOf(lidar::DescriptorKind descriptor) {
  return kDescriptorNames[static_cast<int>(descriptor)];
}

Readings ParseReadings(std::string_view text) {
  const std::vector<std::string_view> words = SplitAtCommas(text);
  return Readings::Parse(std::vector<std::string>(words.begin(), words.end()));
}

}  // namespace stillmap
