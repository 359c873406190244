#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "stillmap/core/camera.h"
#include "stillmap/core/time.h"
#include "stillmap/eval/alignment.h"
#include "stillmap/io/recording/recording.h"
#include "stillmap/lidar/options.h"
#include "stillmap/visual/options.h"

// Settings as the texts that flags, files and summaries have. Each parser throws an InputError that
// says what it expects.
namespace stillmap {

struct FrameRange {
  std::size_t begin = 0;
  std::optional<std::size_t> end;
};

FrameRange ParseFrameRange(std::string_view text);
Eigen::Vector2f ParsePixel(std::string_view text);
Intrinsics ParseIntrinsics(std::string_view text);
SensorChoice ParseSensors(std::string_view text);
double ParseFrameRate(std::string_view text);
double ParseDepthScale(std::string_view text);
Time ParseOffset(std::string_view text);
Time ParseDuration(std::string_view text);
MotionMode ParseMotionMode(std::string_view text);
Ranging ParseRanging(std::string_view text);
// Separated by commas, or "none".
std::vector<std::string> ParseClassList(std::string_view text);

Readings ParseReadings(std::string_view text);
AlignmentKind ParseAlignment(std::string_view text);
// Separated by commas.
std::set<lidar::Step> ParseSteps(std::string_view text);
lidar::BodyBox ParseBodyBox(std::string_view text);
lidar::IntensityFilter ParseIntensityFilter(std::string_view text);
lidar::DescriptorKind ParseDescriptor(std::string_view text);

// As --sensors takes them.
std::string SensorsOf(const Rig& rig);
std::string_view NameOf(Lens lens);
std::string_view NameOf(MotionMode mode);
std::string_view NameOf(Ranging ranging);
std::string_view NameOf(AlignmentKind kind);
std::string_view NameOf(lidar::Step step);
std::string_view NameOf(lidar::IntensityFilter filter);
std::string_view NameOf(lidar::DescriptorKind descriptor);

}  // namespace stillmap
