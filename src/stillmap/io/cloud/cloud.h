#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "stillmap/core/measurements.h"

// What all formats of points have in common: fields with names and types. Faults are FormatErrors.
namespace stillmap {

inline constexpr std::size_t kMaxCloudPoints = 10'000'000;
inline constexpr double kMaxScanSeconds = 2;

void RequireFewEnoughPoints(std::uint64_t count);

// A beam that met nothing is given as zero, or as not finite.
inline bool IsReturn(const Eigen::Vector3d& position) {
  constexpr double kMaxRangeMetres = 1e9;
  return (position.array().abs() < kMaxRangeMetres).all() && !position.isZero(0);
}

// Whether all have z = 0, as a 2D LiDAR's do.
bool IsFlat(std::span<const LidarPoint> points);

struct FieldType {
  enum class Kind : std::uint8_t { kSigned, kUnsigned, kReal };

  Kind kind = Kind::kReal;
  std::size_t size = 4;
};

// Point i has its value at offset + i * stride: in bytes, or in words where they are text.
struct PointField {
  std::string name;
  FieldType type;
  std::size_t offset = 0;
  std::size_t stride = 0;
};

// Points as a file or a message has them, less those that are zero or not finite.
struct Cloud {
  // Intensities are as stored. Times are in seconds since the start, or all 0.
  std::vector<LidarPoint> points;
  std::size_t stored_points = 0;
  Time start_after_stamp{};              // Negative where times count from the scan's end.
  std::optional<Time> absolute_start{};  // Where they count from a clock's zero.

  float MaxIntensity() const;
  float Seconds() const;
};

// Takes x, y, z, intensity, ring and time under their usual names, and passes over the rest.
Cloud CloudOfBytes(std::span<const PointField> fields, std::string_view bytes, std::uint64_t count,
                   bool is_big_endian = false);
// The same for rows of `row_words` words.
Cloud CloudOfText(std::span<const PointField> fields, std::string_view text, std::uint64_t count,
                  std::size_t row_words);

// 1, 255 or 65535: the range that such an intensity belongs to. 0 for none.
float IntensityRangeOf(float max_intensity);

// `intensity_range` is the sensor's, since a single scan may be dark.
LidarScan ScanOf(Cloud cloud, Time stamp, float intensity_range);

}  // namespace stillmap
