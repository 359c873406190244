#include "stillmap/io/bag/realsense_bag.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "stillmap/core/number_text.h"
#include "stillmap/core/text.h"
#include "stillmap/io/calibration/calibration_fields.h"

namespace stillmap {
namespace {

constexpr int kDeviceLevels = 1;
constexpr int kSensorLevels = 2;
constexpr int kStreamLevels = 3;

bool IsRealSenseName(std::string_view name) {
  return name.starts_with("/device_") && Contains(name, "/sensor_");
}

std::string FirstLevelsOf(const std::string& name, int levels) {
  std::size_t end = 0;
  for (int i = 0; i < levels && end != std::string::npos; ++i) end = name.find('/', end + 1);
  return name.substr(0, end);
}

bool IsDepthUnit(std::string_view name) {
  return name.ends_with("/option/Depth_Units/value") || name.ends_with("/option/Depth Units/value");
}

// Of a text such as "width=640;coeffs=0,0,0,0,0".
std::string_view ValueIn(std::string_view text, std::string_view key) {
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view pair = text.substr(at, text.find(';', at) - at);
    if (pair.starts_with(key) && pair.substr(key.size()).starts_with('=')) {
      return pair.substr(key.size() + 1);
    }
    at += pair.size() + 1;
  }
  throw FormatError(fmt::format("it has no {}", key));
}

template <std::size_t Count>
std::array<double, Count> NumbersIn(std::string_view text, std::string_view key) {
  std::string_view rest = ValueIn(text, key);
  std::array<double, Count> numbers{};
  for (double& number : numbers) {
    number = TakeNumber<double>(rest).value_or(NAN);
    if (!std::isfinite(number)) throw FormatError(fmt::format("its {} is no number", key));
    if (rest.starts_with(',')) rest.remove_prefix(1);
  }
  return numbers;
}

CameraInfo CameraInfoIn(std::string_view text) {
  const auto number = [&](std::string_view key) { return NumbersIn<1>(text, key)[0]; };
  const std::array<double, 5> coefficients = NumbersIn<5>(text, "coeffs");
  return {number("width"),
          number("height"),
          std::string(ValueIn(text, "model")),
          {coefficients.begin(), coefficients.end()},
          {number("fx"), 0, number("ppx"), 0, number("fy"), number("ppy"), 0, 0, 1}};
}

// The rotation is given column by column.
std::optional<Pose> ExtrinsicsIn(std::string_view text) {
  Eigen::Matrix<double, 3, 4> matrix;
  matrix.leftCols<3>() = Eigen::Matrix3d(NumbersIn<9>(text, "rotation").data());
  matrix.col(3) = Eigen::Vector3d(NumbersIn<3>(text, "translation").data());
  return PoseOfMatrix(matrix);
}

// A ROS 2 bag's headers have the time at which a frame reached the recorder. If each has its true
// stamp in the metadata of that time, those take their place.
template <typename Stamped>
bool Restamp(const Topic& metadata, Time Stamped::* stamp, std::vector<Stamped>& messages) {
  std::map<Time, Time> true_stamps;
  for (const StampedPlace& note : metadata.places) true_stamps[note.recorded] = note.stamp;
  // A recording that was cut off may lack the last.
  const auto lacks_note = [&](const Stamped& one) { return !true_stamps.contains(one.*stamp); };
  if (2 * std::ranges::count_if(messages, lacks_note) >= std::ssize(messages)) return false;
  std::erase_if(messages, lacks_note);
  for (Stamped& message : messages) message.*stamp = true_stamps[message.*stamp];
  return true;
}

void TakeTrueStamps(const Topic& metadata, Topic& topic) {
  if (!Restamp(metadata, &StampedPlace::stamp, topic.places) &&
      !Restamp(metadata, &ImuSample::time, topic.samples)) {
    return;
  }
  const auto [first, last] = std::ranges::minmax(metadata.places, {}, &StampedPlace::stamp);
  topic.first = first.stamp;
  topic.last = last.stamp;
}

}  // namespace

bool IsRealSenseNote(const Channel& channel) {
  const std::string& name = channel.topic;
  if (!IsRealSenseName(name) || channel.serialisation == Serialisation::kOther) return false;
  if (channel.type == "geometry_msgs/Transform") return Contains(name, "/tf/");
  if (channel.type == "std_msgs/Float32") return IsDepthUnit(name);
  return channel.type == "std_msgs/String" &&
         (Contains(name, "/tf/") || IsDepthUnit(name) || name.ends_with("/camera_info") ||
          name.ends_with("/metadata"));
}

void TakeRealSenseNote(MessageReader& reader, Time recorded, Topic& topic) {
  const std::string& name = topic.name();
  const bool is_text = topic.channel.type == "std_msgs/String";
  const std::string_view text = is_text ? reader.TakeString() : "";
  if (IsDepthUnit(name)) {
    const double metres = is_text ? NumberIn<double>(text).value_or(0) : reader.TakeFloat();
    if (!(metres >= 1e-6 && metres <= 1)) throw FormatError("it is no unit of depth");
    // It went through single precision.
    topic.depth_units_per_metre = NumberIn<double>(fmt::format("{:.6g}", 1 / metres));
  } else if (name.ends_with("/camera_info")) {
    topic.camera = CameraInfoIn(text);
  } else if (name.ends_with("/metadata")) {
    const double milliseconds = NumbersIn<1>(text, "timestamp")[0];
    if (std::abs(milliseconds) > 4e12) throw FormatError("its stamp is beyond any date");
    topic.places.push_back(
        {std::chrono::microseconds(std::llround(1000 * milliseconds)), recorded, {}});
  } else if (const std::optional<Pose> pose = is_text ? ExtrinsicsIn(text) : reader.TakePose()) {
    topic.poses = {{recorded, *pose}};
  } else {
    throw FormatError("it is no pose");
  }
}

void ApplyRealSenseNotes(std::deque<Topic>& topics, TransformTree& transforms) {
  std::map<std::string, double> units_by_sensor;
  std::map<std::string, const Topic*> metadata_by_stream;
  for (const Topic& topic : topics) {
    if (topic.kind != MessageKind::kRealSenseNote) continue;
    const std::string& name = topic.name();
    const std::string stream = FirstLevelsOf(name, kStreamLevels);
    if (IsDepthUnit(name)) {
      units_by_sensor[FirstLevelsOf(name, kSensorLevels)] = topic.depth_units_per_metre.value_or(0);
    }
    if (!topic.places.empty()) metadata_by_stream[stream] = &topic;
    if (topic.poses.empty()) continue;
    // It is stream_from_reference, and the topic's last level names the reference.
    transforms.Add(FirstLevelsOf(name, kDeviceLevels) + name.substr(stream.size()), stream,
                   {{}, topic.poses[0].world_from_sensor.Inverse()}, true);
  }
  for (Topic& topic : topics) {
    if (!IsRealSenseName(topic.name())) continue;
    topic.frame = FirstLevelsOf(topic.name(), kStreamLevels);
    if (IsImage(topic.kind)) {
      topic.depth_units_per_metre = units_by_sensor[FirstLevelsOf(topic.name(), kSensorLevels)];
    }
    const auto metadata = metadata_by_stream.find(topic.frame);
    if (metadata != metadata_by_stream.end() && topic.kind != MessageKind::kRealSenseNote) {
      TakeTrueStamps(*metadata->second, topic);
    }
  }
}

}  // namespace stillmap
