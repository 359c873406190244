#include "arrays.h"

namespace stillmap::python {
namespace {

using Rows4d = Eigen::Matrix<double, 4, 4, Eigen::RowMajor>;

Rows4d RowsOf(const Pose& pose) {
  Rows4d rows = Rows4d::Identity();
  rows.topLeftCorner<3, 3>() = pose.rotation;
  rows.topRightCorner<3, 1>() = pose.translation;
  return rows;
}

template <typename ValueAt>
Pose PoseOfRows(const ValueAt& value_at) {
  Pose pose;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) pose.rotation(row, column) = value_at(row, column);
    pose.translation[row] = value_at(row, 3);
  }
  return pose;
}

template <typename Scalar, typename Pixel>
nb::object ImageArrayOf(Image<Pixel> image) {
  if (image.empty()) return nb::none();
  const auto [kept, owner] = Adopt(std::move(image));
  auto* const data = reinterpret_cast<Scalar*>(kept->row(0));
  const auto height = static_cast<std::size_t>(kept->height());
  const auto width = static_cast<std::size_t>(kept->width());
  if constexpr (std::is_same_v<Scalar, Pixel>) return ViewOf(data, {height, width}, owner);
  return ViewOf(data, {height, width, 3}, owner);
}

nb::object VectorOf(const Eigen::Vector3d& vector) {
  const auto [kept, owner] = Adopt(vector);
  return ViewOf(kept->data(), {3}, owner);
}

nb::tuple FieldsOf(Frame frame) {
  return nb::make_tuple(ImageArrayOf<std::uint8_t>(std::move(frame.colour)),
                        ImageArrayOf<std::uint16_t>(std::move(frame.depth)),
                        ImageArrayOf<std::uint8_t>(std::move(frame.right)),
                        frame.depth_time.count());
}

nb::tuple FieldsOf(const ImuSample& sample) {
  return nb::make_tuple(VectorOf(sample.angular_velocity), VectorOf(sample.specific_force));
}

nb::tuple FieldsOf(const Odometry& odometry) {
  return nb::make_tuple(ArrayOf(odometry.start_from_body));
}

nb::tuple FieldsOf(LidarScan scan) {
  constexpr std::int64_t kStride = sizeof(LidarPoint) / sizeof(float);
  const std::size_t count = scan.points.size();
  // Even an empty array must point somewhere.
  if (count == 0) scan.points.push_back({Eigen::Vector3f::Zero()});
  const auto [kept, owner] = Adopt(std::move(scan.points));
  LidarPoint& first = kept->front();
  return nb::make_tuple(ViewOf(first.position.data(), {count, 3}, owner, {kStride, 1}),
                        ViewOf(&first.intensity, {count}, owner, {kStride}),
                        ViewOf(&first.seconds, {count}, owner, {kStride}), scan.start.count());
}

}  // namespace

nb::object ArrayOf(GreyImage image) { return ImageArrayOf<std::uint8_t>(std::move(image)); }

nb::object ArrayOf(const Pose& pose) {
  const auto [kept, owner] = Adopt(RowsOf(pose));
  return ViewOf(kept->data(), {4, 4}, owner);
}

nb::object ArrayOf(const Matrix6d& matrix) {
  const auto [kept, owner] = Adopt(Matrix6d(matrix.transpose()));
  return ViewOf(kept->data(), {6, 6}, owner);
}

Pose PoseOf(const Input<double, 4, 4>& matrix) { return PoseOfRows(matrix); }

Trajectory TrajectoryOf(const Input<std::int64_t, -1>& times,
                        const Input<double, -1, 4, 4>& poses) {
  Trajectory trajectory;
  for (std::size_t i = 0; i < std::min(times.shape(0), poses.shape(0)); ++i) {
    trajectory.poses.push_back(
        {Time(times(i)), PoseOfRows([&](int row, int column) { return poses(i, row, column); })});
  }
  return trajectory;
}

nb::tuple TupleOf(const Trajectory& trajectory) {
  const std::size_t count = trajectory.poses.size();
  const auto [times, time_owner] = Adopt(std::vector<std::int64_t>(count + 1));
  const auto [poses, pose_owner] = Adopt(std::vector<Rows4d>(count + 1));
  for (std::size_t i = 0; i < count; ++i) {
    (*times)[i] = trajectory.poses[i].time.count();
    (*poses)[i] = RowsOf(trajectory.poses[i].world_from_sensor);
  }
  return nb::make_tuple(ViewOf(times->data(), {count}, time_owner),
                        ViewOf(poses->front().data(), {count, 4, 4}, pose_owner),
                        trajectory.has_clock);
}

nb::tuple TupleOf(Message message) {
  return nb::make_tuple(
      message.content.index(), TextOf(message.sensor), message.time.count(),
      std::visit([](auto& content) { return FieldsOf(std::move(content)); }, message.content));
}

nb::object TextOf(const std::string& text) {
  return nb::steal(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

nb::list ListOf(std::span<const std::string> texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(TextOf(text));
  return list;
}

}  // namespace stillmap::python
