#include "stillmap/io/bag/message_encoding.h"

#include <cmath>

namespace stillmap {
namespace {

class CdrWriter {
 public:
  template <typename... Numbers>
  CdrWriter& Put(Numbers... numbers) {
    const auto put = [&](auto number) {
      while ((bytes_.size() - kStart.size()) % sizeof(number) != 0) bytes_ += '\0';
      AppendBytes(bytes_, number);
    };
    (put(numbers), ...);
    return *this;
  }

  CdrWriter& Count(std::size_t count) { return Put(static_cast<std::uint32_t>(count)); }

  CdrWriter& Zeros(int count) {
    for (int i = 0; i < count; ++i) Put(0.);
    return *this;
  }

  template <typename Value>
  CdrWriter& Data(std::span<const Value> values) {
    Count(values.size_bytes());
    bytes_.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
    return *this;
  }

  CdrWriter& Text(std::string_view text) {
    Count(text.size() + 1);
    bytes_.append(text) += '\0';
    return *this;
  }

  CdrWriter& Stamp(Time time) {
    const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
    return Put(static_cast<std::int32_t>(seconds.count())).Count((time - seconds).count());
  }

  CdrWriter& Header(const MessageHeader& header) { return Stamp(header.stamp).Text(header.frame); }

  CdrWriter& Rows(const Matrix6d& matrix) {
    for (int i = 0; i < matrix.size(); ++i) Put(matrix(i / 6, i % 6));
    return *this;
  }

  CdrWriter& Vector(const Eigen::Vector3d& v) { return Put(v.x(), v.y(), v.z()); }

  CdrWriter& Place(const Pose& pose) {
    const Eigen::Quaterniond turn(pose.rotation);
    return Vector(pose.translation).Vector(turn.vec()).Put(turn.w());
  }

  EncodedMessage As(std::string_view type) { return {type, std::move(bytes_)}; }

 private:
  static constexpr std::string_view kStart{"\0\1\0\0", 4};  // Little-endian

  std::string bytes_{kStart};
};

template <typename Pixel>
EncodedMessage ImageMessage(const MessageHeader& header, std::string_view encoding,
                            const Image<Pixel>& image) {
  return CdrWriter()
      .Header(header)
      .Count(image.height())
      .Count(image.width())
      .Text(encoding)
      .Put(false)
      .Count(image.width() * sizeof(Pixel))
      .Data(image.pixels())
      .As("sensor_msgs/msg/Image");
}

// Each field takes four bytes. `ring` is a 16-bit integer, and the rest are reals.
EncodedMessage CloudMessage(const MessageHeader& header,
                            std::initializer_list<std::string_view> fields,
                            const std::string& points) {
  constexpr std::uint8_t kUint16Code = 4;
  constexpr std::uint8_t kFloat32Code = 7;
  const std::size_t point_bytes = 4 * fields.size();
  CdrWriter writer;
  writer.Header(header).Count(1).Count(points.size() / point_bytes).Count(fields.size());
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const std::string_view name = fields.begin()[i];
    writer.Text(name).Count(4 * i).Put(name == "ring" ? kUint16Code : kFloat32Code).Count(1);
  }
  return writer.Put(false)
      .Count(point_bytes)
      .Count(points.size())
      .Data(std::span(points))
      .Put(true)
      .As("sensor_msgs/msg/PointCloud2");
}

}  // namespace

EncodedMessage ColourMessage(const MessageHeader& header, const ColourImage& image) {
  return ImageMessage(header, "rgb8", image);
}

EncodedMessage GreyMessage(const MessageHeader& header, const GreyImage& image) {
  return ImageMessage(header, "mono8", image);
}

EncodedMessage DepthMessage(const MessageHeader& header, const DepthImage& image,
                            double units_per_metre) {
  Image<float> metres(image.width(), image.height());
  std::ranges::transform(image.pixels(), metres.pixels().begin(), [&](std::uint16_t depth) {
    return IsMeasured(depth) ? static_cast<float>(depth / units_per_metre) : NAN;
  });
  return ImageMessage(header, "32FC1", metres);
}

EncodedMessage CameraInfoMessage(const MessageHeader& header, const Camera& camera,
                                 double baseline) {
  const Intrinsics& c = camera.intrinsics();
  const std::vector<double> coefficients = c.Coefficients();
  const char* const pinhole = c.IsRational() ? "rational_polynomial" : "plumb_bob";
  CdrWriter writer;
  writer.Header(header).Count(camera.height()).Count(camera.width());
  writer.Text(c.lens == Lens::kFisheye ? "equidistant" : pinhole).Count(coefficients.size());
  for (const double coefficient : coefficients) writer.Put(coefficient);
  writer.Put(c.fx, 0., c.cx, 0., c.fy, c.cy, 0., 0., 1.);
  writer.Put(1., 0., 0., 0., 1., 0., 0., 0., 1.);
  writer.Put(c.fx, 0., c.cx, 0. - c.fx * baseline, 0., c.fy, c.cy, 0., 0., 0., 1., 0.);
  return writer.Put(0U, 0U, 0U, 0U, 0U, 0U, false).As("sensor_msgs/msg/CameraInfo");
}

EncodedMessage ImuMessage(std::string_view frame, const ImuSample& sample) {
  CdrWriter writer;
  writer.Header({sample.time, frame}).Zeros(3).Put(1., -1.).Zeros(8);  // No orientation
  return writer.Vector(sample.angular_velocity)
      .Zeros(9)
      .Vector(sample.specific_force)
      .Zeros(9)
      .As("sensor_msgs/msg/Imu");
}

EncodedMessage OdometryMessage(std::string_view frame, std::string_view child_frame,
                               const Odometry& odometry, const Matrix6d& pose_covariance,
                               const Matrix6d& twist_covariance) {
  CdrWriter writer;
  writer.Header({odometry.time, frame}).Text(child_frame).Place(odometry.start_from_body);
  return writer.Rows(pose_covariance)
      .Vector(odometry.velocity)
      .Vector(odometry.angular_velocity)
      .Rows(twist_covariance)
      .As("nav_msgs/msg/Odometry");
}

EncodedMessage ScanMessage(std::string_view frame, const LidarScan& scan) {
  std::string rows;
  for (const auto& [position, intensity, seconds, ring] : scan.points) {
    AppendBytes(rows, position, intensity, seconds, std::uint32_t{ring});
  }
  return CloudMessage({scan.start, frame}, {"x", "y", "z", "intensity", "time", "ring"}, rows);
}

EncodedMessage PointsMessage(const MessageHeader& header, std::span<const ColouredPoint> points) {
  std::string rows;
  for (const auto& [position, colour] : points) {
    AppendBytes(rows, position, Rgba{colour[2], colour[1], colour[0], 0});
  }
  return CloudMessage(header, {"x", "y", "z", "rgb"}, rows);
}

EncodedMessage GridMessage(const MessageHeader& header, const OccupancyGrid& grid,
                           const Pose& frame_from_floor) {
  constexpr std::array<std::int8_t, 4> kPercentByState = {-1, 0, 100, -1};
  std::vector<std::int8_t> cells(grid.cells.size());
  std::ranges::transform(grid.cells.pixels(), cells.begin(),
                         [&](Occupancy state) { return kPercentByState[static_cast<int>(state)]; });
  CdrWriter writer;
  writer.Header(header).Stamp(header.stamp).Put(static_cast<float>(grid.cell_metres));
  return writer.Count(grid.cells.width())
      .Count(grid.cells.height())
      .Place(frame_from_floor * Pose{.translation = {grid.origin.x(), grid.origin.y(), 0}})
      .Data(std::span<const std::int8_t>(cells))
      .As("nav_msgs/msg/OccupancyGrid");
}

EncodedMessage PoseMessage(std::string_view frame, const StampedPose& pose) {
  return CdrWriter()
      .Header({pose.time, frame})
      .Place(pose.world_from_sensor)
      .As("geometry_msgs/msg/PoseStamped");
}

EncodedMessage PathMessage(const MessageHeader& header, const Trajectory& trajectory) {
  CdrWriter writer;
  writer.Header(header).Count(trajectory.poses.size());
  for (const auto& [time, pose] : trajectory.poses) writer.Header({time, header.frame}).Place(pose);
  return writer.As("nav_msgs/msg/Path");
}

EncodedMessage TransformsMessage(Time time, std::span<const FrameLink> links) {
  CdrWriter writer;
  writer.Count(links.size());
  for (const auto& [parent, child, pose] : links) {
    writer.Header({time, parent}).Text(child).Place(pose);
  }
  return writer.As("tf2_msgs/msg/TFMessage");
}

EncodedMessage TwistMessage(const std::optional<MessageHeader>& header,
                            const Eigen::Vector3d& linear, const Eigen::Vector3d& angular) {
  CdrWriter writer;
  if (header) writer.Header(*header);
  return writer.Vector(linear).Vector(angular).As(header ? "geometry_msgs/msg/TwistStamped"
                                                         : "geometry_msgs/msg/Twist");
}

EncodedMessage NumberMessage(double value) {
  return CdrWriter().Count(0).Count(0).Count(1).Put(value).As("std_msgs/msg/Float64MultiArray");
}

EncodedMessage ClockMessage(Time time) {
  return CdrWriter().Stamp(time).As("rosgraph_msgs/msg/Clock");
}

EncodedMessage TextMessage(std::string_view text) {
  return CdrWriter().Text(text).As("std_msgs/msg/String");
}

}  // namespace stillmap
