#include "stillmap/io/trajectory_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "stillmap/core/error.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/file.h"
#include "stillmap/io/text_table.h"

namespace stillmap {
namespace {

// Rounding in a file stays well below this; a wrong column does not.
constexpr double kMaxRotationDefect = 0.05;
constexpr double kMaxCoordinateMetres = 1e12;
constexpr std::size_t kKittiColumns = 12;
constexpr std::size_t kPoseColumns = 8;
constexpr std::size_t kEurocStateColumns = 17;
constexpr std::size_t kNanosecondDigits = 18;

// The columns of time, x, y, z, qx, qy, qz and qw.
using Columns = std::vector<std::size_t>;

// Nothing for KITTI's matrices.
std::optional<Columns> DetectColumns(const TextTable& table) {
  Columns named = table.FindTimeAnd({{"x", "tx", "px", "p_x", "pos_x", "p_rs_r_x"},
                                     {"y", "ty", "py", "p_y", "pos_y", "p_rs_r_y"},
                                     {"z", "tz", "pz", "p_z", "pos_z", "p_rs_r_z"},
                                     {"qx", "q_x", "quat_x", "q_rs_x"},
                                     {"qy", "q_y", "quat_y", "q_rs_y"},
                                     {"qz", "q_z", "quat_z", "q_rs_z"},
                                     {"qw", "q_w", "quat_w", "q_rs_w"}});
  if (!named.empty()) return named;
  Columns euroc = {0, 1, 2, 3, 5, 6, 7, 4};
  const std::size_t count = table.fields().size();
  if (count == kKittiColumns || count == kKittiColumns + 1) return std::nullopt;
  if (count == kEurocStateColumns) return euroc;
  // EuRoC's poses without their velocities show in commas and whole nanoseconds.
  const std::string& stamp = table.fields().front();
  const bool like_euroc = table.has_commas() && stamp.size() >= kNanosecondDigits &&
                          stamp.find_first_not_of("0123456789") == std::string::npos;
  if (count == kPoseColumns) return like_euroc ? euroc : Columns{0, 1, 2, 3, 4, 5, 6, 7};
  table.Fail(fmt::format(
      "{} columns fit no trajectory format. TUM has 8 (time x y z qx qy qz qw), KITTI 12 or 13, "
      "and EuRoC 17.",
      count));
}

StampedPose ReadQuaternionRow(const TextTable& table, const Columns& columns) {
  const auto number = [&](int index) { return table.NumberAt(columns[index]); };
  const Time time = table.TimeAt(columns[0]);
  const Eigen::Vector3d position{number(1), number(2), number(3)};
  const Eigen::Quaterniond rotation(Eigen::Vector4d{number(4), number(5), number(6), number(7)});
  if (std::abs(rotation.norm() - 1) > kMaxRotationDefect) {
    table.Fail(fmt::format("the quaternion has length {:.3g}, not 1.", rotation.norm()));
  }
  return {time, {rotation.normalized().toRotationMatrix(), position}};
}

StampedPose ReadMatrixRow(const TextTable& table, std::size_t row_number) {
  const std::size_t first = table.fields().size() - kKittiColumns;
  Eigen::Matrix<double, 3, 4, Eigen::RowMajor> matrix;
  for (std::size_t i = 0; i < kKittiColumns; ++i) matrix.data()[i] = table.NumberAt(first + i);
  const std::optional<Pose> pose = PoseOfMatrix(matrix);
  if (!pose) table.Fail("the numbers are not a 3x4 pose matrix, row by row.");
  const Time time = first == 0 ? Time(std::chrono::seconds(row_number)) : table.TimeAt(0);
  return {time, *pose};
}

bool IsFrameNumber(const StampedPose& pose) {
  return pose.time % std::chrono::seconds(1) == Time(0) && ToSeconds(pose.time) < 1e8;
}

bool IsG2oRow(const TextTable& table) {
  const std::string& tag = table.fields()[0];
  return tag.starts_with("VERTEX_") || tag.starts_with("EDGE_") || tag.starts_with("PARAMS_") ||
         tag == "FIX";
}

// Nothing for an edge, a landmark and the like.
std::optional<StampedPose> ReadG2oRow(const TextTable& table) {
  if (!IsG2oRow(table)) table.FailAt(0, "a tag of g2o");
  if (table.fields()[0] == "VERTEX_SE3:QUAT") {
    table.ExpectColumns(kPoseColumns + 1, "tag id x y z qx qy qz qw");
    return ReadQuaternionRow(table, {1, 2, 3, 4, 5, 6, 7, 8});
  }
  if (table.fields()[0] != "VERTEX_SE2") return std::nullopt;
  table.ExpectColumns(5, "tag id x y angle");
  const Eigen::AngleAxisd turn(table.NumberAt(4), Eigen::Vector3d::UnitZ());
  return StampedPose{table.TimeAt(1),
                     {turn.toRotationMatrix(), {table.NumberAt(2), table.NumberAt(3), 0}}};
}

// From this row and the next three.
StampedPose ReadSquareMatrix(TextTable& table, std::size_t number) {
  Eigen::Matrix4d matrix = Eigen::Matrix4d::Zero();
  for (int row = 0; row < 4 && (row == 0 || table.NextRow()); ++row) {
    table.ExpectColumns(4, "as in the first row");
    for (int column = 0; column < 4; ++column) matrix(row, column) = table.NumberAt(column);
  }
  const std::optional<Pose> pose = PoseOfMatrix(matrix.topRows<3>());
  if (!pose || !matrix.row(3).isApprox(Eigen::RowVector4d::UnitW(), 1e-6)) {
    table.Fail(
        "4 columns fit only a 4x4 pose matrix, which these rows are not. TUM has 8 (time x y z qx "
        "qy qz qw).");
  }
  return {std::chrono::seconds(number), *pose};
}

}  // namespace

Trajectory ReadTrajectory(const std::filesystem::path& path) {
  const std::string nothing = fmt::format("{} holds no poses.", path.string());
  TextTable table(path);
  if (!table.NextRow()) throw InputError(nothing);
  const bool is_g2o = IsG2oRow(table);
  const std::size_t column_count = table.fields().size();
  const std::optional<Columns> columns =
      is_g2o || column_count == 4 ? std::nullopt : DetectColumns(table);

  Trajectory trajectory;
  std::vector<StampedPose>& poses = trajectory.poses;
  const auto read_pose = [&]() -> std::optional<StampedPose> {
    if (is_g2o) return ReadG2oRow(table);
    if (column_count == 4) return ReadSquareMatrix(table, poses.size());
    table.ExpectColumns(column_count, "as in the first row");
    return columns ? ReadQuaternionRow(table, *columns) : ReadMatrixRow(table, poses.size());
  };
  do {
    const std::optional<StampedPose> pose = read_pose();
    if (!pose) continue;
    if (!(pose->world_from_sensor.translation.norm() <= kMaxCoordinateMetres)) {
      table.Fail(fmt::format("the position is beyond the limit of {:g} m.", kMaxCoordinateMetres));
    }
    poses.push_back(*pose);
  } while (table.NextRow());
  if (poses.empty()) throw InputError(nothing);

  trajectory.has_clock = columns || !std::ranges::all_of(poses, IsFrameNumber);
  std::ranges::stable_sort(poses, {}, &StampedPose::time);
  return trajectory;
}

void WriteKittiTrajectory(const std::filesystem::path& path, const Trajectory& trajectory,
                          std::span<const Time> frame_times) {
  const std::vector<Time> times = trajectory.Times();
  const bool has_each = std::ranges::mismatch(times, frame_times).in1 == times.end();
  std::string text;
  for (const auto& [time, pose] : trajectory.poses) {
    if (!has_each) text += fmt::format("{} ", NearestTime(frame_times, time));
    for (int row = 0; row < 3; ++row) {
      const Eigen::Vector3d turn = pose.rotation.row(row);
      text += fmt::format("{:.9f} {:.6f}{}", fmt::join(turn, " "), pose.translation[row],
                          row < 2 ? ' ' : '\n');
    }
  }
  WriteFileAtomically(path, text);
}

void WriteTumTrajectory(const std::filesystem::path& path, const Trajectory& trajectory) {
  std::string text;
  for (const auto& [time, pose] : trajectory.poses) {
    const Eigen::Vector3d& p = pose.translation;
    Eigen::Quaterniond q(pose.rotation);
    if (q.w() < 0) q.coeffs() *= -1;
    fmt::format_to(std::back_inserter(text),
                   "{} {:.6f} {:.6f} {:.6f} {:.9f} {:.9f} {:.9f} {:.9f}\n", FormatTime(time), p.x(),
                   p.y(), p.z(), q.x(), q.y(), q.z(), q.w());
  }
  WriteFileAtomically(path, text);
}

}  // namespace stillmap
