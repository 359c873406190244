#include "stillmap/io/bag/messages.h"

#include <fmt/core.h>

#include <cmath>
#include <map>

namespace stillmap {
namespace {

constexpr std::size_t kMaxPointFields = 1000;

// CDR begins with four bytes that give the byte order and the version. The second version aligns
// to four bytes at most.
ByteCursor CursorFor(std::string_view bytes, Serialisation serialisation) {
  if (serialisation == Serialisation::kRos1) return ByteCursor(bytes);
  ByteCursor start(bytes, true);
  const auto variant = start.Take<std::uint16_t>();
  start.TakeBytes(2);
  if (variant / 2 != 0 && variant / 2 != 3) throw FormatError("it is not plain CDR");
  return ByteCursor(start.rest(), variant % 2 == 0, variant / 2 == 0 ? 8 : 4);
}

FieldType TypeOfPointField(std::uint8_t code) {
  using enum FieldType::Kind;
  constexpr std::array<FieldType, 11> kTypes = {{{kUnsigned, 0},
                                                 {kSigned, 1},
                                                 {kUnsigned, 1},
                                                 {kSigned, 2},
                                                 {kUnsigned, 2},
                                                 {kSigned, 4},
                                                 {kUnsigned, 4},
                                                 {kReal, 4},
                                                 {kReal, 8},
                                                 {kSigned, 8},
                                                 {kUnsigned, 8}}};
  return kTypes[code < kTypes.size() ? code : 0];
}

}  // namespace

MessageKind KindOfType(const std::string& type) {
  using enum MessageKind;
  static const std::map<std::string, MessageKind> kinds = {
      {"sensor_msgs/Image", kImage},
      {"sensor_msgs/CompressedImage", kCompressedImage},
      {"sensor_msgs/CameraInfo", kCameraInfo},
      {"sensor_msgs/Imu", kImu},
      {"sensor_msgs/PointCloud2", kPointCloud},
      {"sensor_msgs/LaserScan", kLaserScan},
      {"geometry_msgs/PoseStamped", kPose},
      {"geometry_msgs/PoseWithCovarianceStamped", kPose},
      {"geometry_msgs/TransformStamped", kChildPose},
      {"nav_msgs/Odometry", kChildPose},
      {"tf2_msgs/TFMessage", kTransforms},
      {"tf/tfMessage", kTransforms}};
  // Each of Livox's drivers has a package of its own.
  if (type.starts_with("livox") && type.ends_with("/CustomMsg")) return kLivox;
  return kinds.contains(type) ? kinds.at(type) : kOther;
}

MessageReader::MessageReader(std::string_view bytes, Serialisation serialisation)
    : is_ros1_(serialisation == Serialisation::kRos1), cursor_(CursorFor(bytes, serialisation)) {}

std::string_view MessageReader::TakeText() {
  const std::string_view text = cursor_.TakeCounted();
  if (text.size() > kMaxTopicNameBytes) {
    throw FormatError(
        fmt::format("a name is longer than the limit of {} bytes", kMaxTopicNameBytes));
  }
  return text.substr(0, text.find('\0'));
}

std::string_view MessageReader::TakeData() {
  const std::uint32_t size = TakeCount();
  return cursor_.TakeBytes(std::min<std::size_t>(size, cursor_.rest().size()));
}

std::string_view MessageReader::TakeString() {
  const std::string_view text = TakeData();
  return text.substr(0, text.find('\0'));
}

Eigen::Vector3d MessageReader::TakeVector() {
  return Eigen::Vector3d{cursor_.Take<double>(), cursor_.Take<double>(), cursor_.Take<double>()};
}

double MessageReader::TakeNumber() {
  for (std::uint32_t dimensions = TakeCount(); dimensions > 0; --dimensions) {
    TakeText();
    TakeCount();  // Size
    TakeCount();  // Stride
  }
  TakeCount();  // Offset
  if (TakeCount() != 1) throw FormatError("it must hold one number");
  return cursor_.Take<double>();
}

std::string_view MessageReader::TakeFrame() {
  const std::string_view frame = TakeText();
  return frame.substr(frame.starts_with('/') ? 1 : 0);
}

MessageHeader MessageReader::TakeHeader() {
  if (is_ros1_) TakeCount();  // Sequence
  const std::uint32_t bits = TakeCount();
  const std::chrono::seconds seconds(is_ros1_ ? std::int64_t{bits}
                                              : static_cast<std::int32_t>(bits));
  const Time stamp = seconds + Time(TakeCount());
  return {stamp, TakeFrame()};
}

std::optional<Pose> MessageReader::TakePose() {
  constexpr double kMaxMetres = 1e12;
  const Eigen::Vector3d position = TakeVector();
  Eigen::Quaterniond turn;
  turn.vec() = TakeVector();
  turn.w() = cursor_.Take<double>();
  if (!(position.norm() <= kMaxMetres && std::abs(turn.norm() - 1) <= 0.05)) return std::nullopt;
  return Pose{turn.normalized().toRotationMatrix(), position};
}

RawImage MessageReader::TakeImage() {
  RawImage image;
  image.height = TakeCount();
  image.width = TakeCount();
  image.encoding = TakeText();
  image.is_big_endian = cursor_.Take<std::uint8_t>() != 0;
  image.row_bytes = TakeCount();
  image.data = TakeData();
  // Scripts that write bags often forget it.
  if (image.row_bytes == 0 && image.height > 0) image.row_bytes = image.data.size() / image.height;
  return image;
}

CompressedImage MessageReader::TakeCompressedImage() { return {TakeText(), TakeData()}; }

CameraInfo MessageReader::TakeCameraInfo() {
  constexpr std::uint32_t kMaxCoefficients = 32;
  CameraInfo info;
  info.height = TakeCount();
  info.width = TakeCount();
  info.model = TakeText();
  const std::uint32_t count = TakeCount();
  if (count > kMaxCoefficients) throw FormatError("it has too many coefficients");
  info.distortion.resize(count);
  for (const std::span<double> numbers :
       {std::span<double>(info.distortion), std::span<double>(info.matrix),
        std::span<double>(info.rectification), std::span<double>(info.projection)}) {
    for (double& number : numbers) number = cursor_.Take<double>();
  }
  cursor_.TakeBytes(8);  // Binning shows in the images' size.
  const std::array<std::uint32_t, 4> region = {TakeCount(), TakeCount(), TakeCount(), TakeCount()};
  if (region[2] > 0 && region[3] > 0) info.Crop(region[0], region[1], region[3], region[2]);
  return info;
}

ImuSample MessageReader::TakeImu(Time stamp, bool* has_gyroscope) {
  constexpr double kMaxReading = 1e6;
  const auto skip = [&](int count) {
    for (int i = 0; i < count; ++i) cursor_.Take<double>();
  };
  // A covariance that begins with -1 means that there is no such reading.
  const auto take_reading = [&](bool* is_given) -> Eigen::Vector3d {
    const Eigen::Vector3d reading = TakeVector();
    const bool is_absent = cursor_.Take<double>() == -1;
    skip(8);
    if (is_given != nullptr) *is_given = !is_absent;
    if (!is_absent && !(reading.norm() <= kMaxReading)) throw FormatError("a reading is absurd");
    return is_absent ? Eigen::Vector3d::Zero() : reading;
  };
  skip(4 + 9);  // The orientation
  return {stamp, take_reading(has_gyroscope), take_reading(nullptr)};
}

Cloud MessageReader::TakeScan(MessageKind kind) {
  if (kind == MessageKind::kPointCloud) return TakePointCloud();
  return kind == MessageKind::kLivox ? TakeLivox() : TakeLaserScan();
}

Cloud MessageReader::TakePointCloud() {
  const std::uint64_t height = TakeCount();
  const std::uint64_t width = TakeCount();
  const std::uint32_t field_count = TakeCount();
  if (field_count > kMaxPointFields) throw FormatError("it has too many fields");
  std::vector<PointField> fields(field_count);
  for (PointField& field : fields) {
    field.name = TakeText();
    field.offset = TakeCount();
    field.type = TypeOfPointField(cursor_.Take<std::uint8_t>());
    TakeCount();  // Of values, the first of which is taken.
  }
  const bool is_big_endian = cursor_.Take<std::uint8_t>() != 0;
  const std::uint64_t point_bytes = TakeCount();
  const std::uint64_t row_bytes = TakeCount();
  std::string_view data = cursor_.TakeCounted();
  for (PointField& field : fields) field.stride = point_bytes;
  std::string unpadded;
  const std::uint64_t used = width * point_bytes;
  if (height > 1 && used > 0 && row_bytes > used &&
      (height - 1) * row_bytes + used <= data.size()) {
    for (std::size_t row = 0; row < height; ++row) unpadded += data.substr(row * row_bytes, used);
    data = unpadded;
  }
  return CloudOfBytes(fields, data, width * height, is_big_endian);
}

Cloud MessageReader::TakeLivox() {
  using enum FieldType::Kind;
  cursor_
      .Take<std::uint64_t>();  // The time base, on the sensor's clock, which the stamp stands for.
  cursor_.TakeBytes(8);        // The count once more, the sensor's id, and reserved bytes.
  const std::uint32_t count = TakeCount();
  const std::size_t stride = is_ros1_ ? 19 : 20;
  const std::vector<PointField> fields = {{"offset_time", {kUnsigned, 4}, 0, stride},
                                          {"x", {}, 4, stride},
                                          {"y", {}, 8, stride},
                                          {"z", {}, 12, stride},
                                          {"reflectivity", {kUnsigned, 1}, 16, stride},
                                          {"line", {kUnsigned, 1}, 18, stride}};
  return CloudOfBytes(fields, cursor_.rest(), count, cursor_.is_big_endian());
}

Cloud MessageReader::TakeLaserScan() {
  std::array<float, 7> numbers{};
  for (float& number : numbers) number = cursor_.Take<float>();
  const auto [first_angle, last_angle, angle_step, time_step, period, nearest, farthest] = numbers;
  const auto take_list = [&] {
    return ByteCursor(cursor_.TakeBytes(sizeof(float) * TakeCount()), cursor_.is_big_endian());
  };
  ByteCursor ranges = take_list();
  ByteCursor intensities = take_list();
  const std::size_t count = ranges.rest().size() / sizeof(float);
  if (count > kMaxCloudPoints) throw FormatError("it has too many ranges");
  std::string rows;
  for (std::size_t i = 0; i < count; ++i) {
    const float stated = ranges.Take<float>();
    // The farthest range stands for no return.
    const double range = stated >= nearest && stated < farthest ? stated : 0;
    const double angle = first_angle + i * double{angle_step};
    AppendBytes(rows, range * std::cos(angle), range * std::sin(angle), 0., i * double{time_step},
                intensities.rest().empty() ? 0. : intensities.Take<float>());
  }
  std::vector<PointField> fields;
  for (const char* name : {"x", "y", "z", "time", "intensity"}) {
    fields.push_back({name, {FieldType::Kind::kReal, 8}, 8 * fields.size(), 40});
  }
  return CloudOfBytes(fields, rows, count);
}

}  // namespace stillmap
