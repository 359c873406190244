#include "stillmap/io/cloud/cloud.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "stillmap/core/number_text.h"
#include "stillmap/core/text.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/cloud/cloud_file.h"

namespace stillmap {
namespace {

// Milliseconds and microseconds are rare, so they are taken only for a scan of a usual length.
constexpr double kMaxUsualScanSeconds = 0.5;

enum CloudRole : std::uint8_t { kX, kY, kZ, kIntensity, kRing, kTime, kRoleCount };
using RoleFields = std::array<const PointField*, kRoleCount>;

RoleFields FindRoles(std::span<const PointField> fields) {
  const auto find = [&](std::initializer_list<std::string_view> names) -> const PointField* {
    for (const std::string_view name : names) {
      for (const PointField& field : fields) {
        const std::string own = Lowered(field.name);
        // CloudCompare puts this before all that is not geometry.
        if (own == name || (own.starts_with("scalar_") && own.substr(7) == name)) return &field;
      }
    }
    return nullptr;
  };
  const RoleFields roles = {
      find({"x"}),
      find({"y"}),
      find({"z"}),
      find({"intensity", "intensities", "reflectivity", "reflectance", "i"}),
      find({"ring", "channel", "line", "laser_id"}),
      find({"t", "time", "timestamp", "offset_time", "time_stamp", "time_offset"})};
  if (!roles[kX] || !roles[kY] || !roles[kZ]) throw FormatError("it lacks the fields x, y and z");
  return roles;
}

template <typename Value>
Value ValueAt(const char* bytes, FieldType type, bool is_big_endian) {
  const auto as = [&]<typename Stored>(Stored) {
    return static_cast<Value>(NumberFrom<Stored>(bytes, is_big_endian));
  };
  if (type.kind == FieldType::Kind::kReal) return type.size == 4 ? as(float{}) : as(double{});
  const bool is_signed = type.kind == FieldType::Kind::kSigned;
  if (type.size == 1) return is_signed ? as(std::int8_t{}) : as(std::uint8_t{});
  if (type.size == 2) return is_signed ? as(std::int16_t{}) : as(std::uint16_t{});
  if (type.size == 4) return is_signed ? as(std::int32_t{}) : as(std::uint32_t{});
  return is_signed ? as(std::int64_t{}) : as(std::uint64_t{});
}

// Gathers points, with their times in whatever unit and from whatever zero they have.
class CloudBuilder {
 public:
  explicit CloudBuilder(std::size_t count) {
    cloud_.stored_points = count;
    cloud_.points.reserve(count);
  }

  // False if it is no return.
  bool Add(const std::array<double, kTime>& values) {
    const Eigen::Vector3d position(values[kX], values[kY], values[kZ]);
    if (!IsReturn(position)) return false;
    const auto up_to = [](double value, double most) {
      return value > 0 ? std::min(value, most) : 0;
    };
    cloud_.points.push_back({position.cast<float>(),
                             static_cast<float>(up_to(values[kIntensity], UINT16_MAX)), 0,
                             static_cast<std::uint16_t>(up_to(values[kRing], UINT16_MAX))});
    return true;
  }

  // Of the last point. A long double holds nanoseconds since 1970 exactly.
  void SetTime(long double time) {
    if (!std::exchange(has_times_, true)) first_time_ = time;
    const auto offset = static_cast<double>(time - first_time_);
    has_sound_times_ &= std::abs(offset) <= 1e9 * kMaxScanSeconds;
    if (has_sound_times_) cloud_.points.back().seconds = static_cast<float>(offset);
  }

  Cloud Finish() {
    if (!has_times_) return std::move(cloud_);
    const auto [earliest, latest] = std::ranges::minmax(cloud_.points, {}, &LidarPoint::seconds);
    const double span = double{latest.seconds} - earliest.seconds;
    const long double start = first_time_ + earliest.seconds;
    double unit = start > 1e17 ? 1e-9 : 1;
    while (unit > 2e-9 && span * unit > (unit == 1 ? kMaxScanSeconds : kMaxUsualScanSeconds)) {
      unit /= 1000;
    }
    const long double start_seconds = start * unit;
    if (!has_sound_times_ || span == 0 || !(std::abs(start_seconds) < 4e9)) {
      for (LidarPoint& point : cloud_.points) point.seconds = 0;
      return std::move(cloud_);
    }
    const Time start_time(std::llround(start * std::round(1e9 * unit)));
    double zero = earliest.seconds;
    if (std::abs(start_seconds) > kMaxScanSeconds) {
      cloud_.absolute_start = start_time;
    } else if (start < 0) {
      cloud_.start_after_stamp = start_time;
    } else {
      zero = static_cast<double>(-first_time_);
    }
    for (LidarPoint& point : cloud_.points) {
      point.seconds = static_cast<float>((point.seconds - zero) * unit);
    }
    return std::move(cloud_);
  }

 private:
  Cloud cloud_;
  long double first_time_ = 0;
  bool has_times_ = false;
  bool has_sound_times_ = true;
};

double NumberOfWord(std::string_view word) {
  if (const std::optional<double> number = NumberIn<double>(word)) return *number;
  throw FormatError(fmt::format("\"{}\" is not a number", Printable(word)));
}

long double TimeOfWord(std::string_view word) {
  if (const std::optional<std::int64_t> whole = NumberIn<std::int64_t>(word)) return *whole;
  return NumberOfWord(word);
}

}  // namespace

void RequireFewEnoughPoints(std::uint64_t count) {
  if (count <= kMaxCloudPoints) return;
  throw FormatError(
      fmt::format("its {} points are beyond the limit of {}", count, kMaxCloudPoints));
}

bool IsFlat(std::span<const LidarPoint> points) {
  return std::ranges::none_of(
      points, [](const LidarPoint& point) { return std::abs(point.position.z()) > 1e-3F; });
}

float Cloud::MaxIntensity() const {
  return points.empty() ? 0 : std::ranges::max(points, {}, &LidarPoint::intensity).intensity;
}

float Cloud::Seconds() const {
  return points.empty() ? 0 : std::ranges::max(points, {}, &LidarPoint::seconds).seconds;
}

[[gnu::flatten]] Cloud CloudOfBytes(std::span<const PointField> fields, std::string_view bytes,
                                    std::uint64_t count, bool is_big_endian) {
  RequireFewEnoughPoints(count);
  if (count == 0) return {};
  const RoleFields roles = FindRoles(fields);
  for (const PointField* field : roles) {
    if (field == nullptr) continue;
    const auto [kind, size] = field->type;
    if (!std::has_single_bit(size) || size > 8 || (kind == FieldType::Kind::kReal && size < 4)) {
      throw FormatError(fmt::format("its field {} has no known type", Printable(field->name)));
    }
    if (field->stride < size || (count > 1 && field->stride > bytes.size()) ||
        field->offset + (count - 1) * field->stride + size > bytes.size()) {
      throw FormatError(fmt::format("it is too short for its {} points", count));
    }
  }
  CloudBuilder builder(count);
  for (std::size_t i = 0; i < count; ++i) {
    const auto value = [&]<typename Value>(int role, Value otherwise) {
      const PointField* const field = roles[role];
      if (field == nullptr) return otherwise;
      return ValueAt<Value>(&bytes[field->offset + i * field->stride], field->type, is_big_endian);
    };
    const bool is_return = builder.Add(
        {value(kX, 0.), value(kY, 0.), value(kZ, 0.), value(kIntensity, 0.), value(kRing, 0.)});
    if (is_return && roles[kTime] != nullptr) builder.SetTime(value(kTime, 0.L));
  }
  return builder.Finish();
}

Cloud CloudOfText(std::span<const PointField> fields, std::string_view text, std::uint64_t count,
                  std::size_t row_words) {
  RequireFewEnoughPoints(count);
  if (count == 0) return {};
  const RoleFields roles = FindRoles(fields);
  if (row_words > text.size() || count * row_words > text.size()) {
    throw FormatError(fmt::format("it is too short for its {} points", count));
  }
  CloudBuilder builder(count);
  std::vector<std::string_view> words;
  for (std::size_t i = 0; i < count; ++i) {
    do {
      if (!TakeWords(text, words)) {
        throw FormatError(fmt::format("it ends after {} of its {} points", i, count));
      }
    } while (words.empty());
    if (words.size() != row_words) {
      throw FormatError(
          fmt::format("point {} has {} values, not {}", i + 1, words.size(), row_words));
    }
    std::array<double, kTime> values{};
    for (int role = 0; role < kTime; ++role) {
      if (roles[role] != nullptr) values[role] = NumberOfWord(words[roles[role]->offset]);
    }
    if (builder.Add(values) && roles[kTime] != nullptr) {
      builder.SetTime(TimeOfWord(words[roles[kTime]->offset]));
    }
  }
  return builder.Finish();
}

float IntensityRangeOf(float max_intensity) {
  // Reflectors return more than a white wall, which is what some sensors call 1.
  constexpr float kMaxReflectance = 4;
  if (max_intensity <= kMaxReflectance) return max_intensity > 0 ? 1 : 0;
  return max_intensity < UINT8_MAX + 1 ? UINT8_MAX : UINT16_MAX;
}

LidarScan ScanOf(Cloud cloud, Time stamp, float intensity_range) {
  const float gain = intensity_range > 0 ? UINT8_MAX / intensity_range : 0;
  for (LidarPoint& point : cloud.points) {
    point.intensity = std::min<float>(point.intensity * gain, UINT8_MAX);
  }
  // Points may be stamped by the sensor's own clock.
  const bool is_on_clock = cloud.absolute_start && std::chrono::abs(*cloud.absolute_start - stamp) <
                                                       FromSeconds(kMaxScanSeconds);
  return {is_on_clock ? *cloud.absolute_start : stamp + cloud.start_after_stamp,
          std::move(cloud.points)};
}

}  // namespace stillmap
