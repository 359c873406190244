#include "stillmap/io/trajectory_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "stillmap/core/error.h"
#include "stillmap/io/calibration_fields.h"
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
using Columns = std::array<std::size_t, kPoseColumns>;
constexpr Columns kTumColumns = {0, 1, 2, 3, 4, 5, 6, 7};
constexpr Columns kEurocColumns = {0, 1, 2, 3, 5, 6, 7, 4};

std::optional<Columns> ColumnsByName(const TextTable& table) {
  const std::array found = {
      table.FindColumn({"t", "time", "timestamp", "stamp", "time_stamp", "ts"}),
      table.FindColumn({"x", "tx", "px", "p_x", "pos_x", "p_rs_r_x"}),
      table.FindColumn({"y", "ty", "py", "p_y", "pos_y", "p_rs_r_y"}),
      table.FindColumn({"z", "tz", "pz", "p_z", "pos_z", "p_rs_r_z"}),
      table.FindColumn({"qx", "q_x", "quat_x", "q_rs_x"}),
      table.FindColumn({"qy", "q_y", "quat_y", "q_rs_y"}),
      table.FindColumn({"qz", "q_z", "quat_z", "q_rs_z"}),
      table.FindColumn({"qw", "q_w", "quat_w", "q_rs_w"})};
  Columns columns{};
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::optional<std::size_t>& column = found[i];
    if (!column) return std::nullopt;
    columns[i] = *column;
  }
  return columns;
}

// Nothing for KITTI's matrices.
std::optional<Columns> DetectColumns(const TextTable& table) {
  if (const std::optional<Columns> named = ColumnsByName(table)) return named;
  const std::size_t count = table.fields().size();
  if (count == kKittiColumns || count == kKittiColumns + 1) return std::nullopt;
  if (count == kEurocStateColumns) return kEurocColumns;
  // EuRoC's poses without their velocities show in commas and whole nanoseconds.
  const std::string& stamp = table.fields().front();
  const bool like_euroc = table.has_commas() && stamp.size() >= kNanosecondDigits &&
                          stamp.find_first_not_of("0123456789") == std::string::npos;
  if (count == kPoseColumns) return like_euroc ? kEurocColumns : kTumColumns;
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

}  // namespace

Trajectory ReadTrajectory(const std::filesystem::path& path) {
  TextTable table(path);
  if (!table.NextRow()) throw InputError(fmt::format("{} holds no poses.", path.string()));
  const std::optional<Columns> columns = DetectColumns(table);
  const std::size_t column_count = table.fields().size();

  Trajectory trajectory;
  std::vector<StampedPose>& poses = trajectory.poses;
  do {
    table.ExpectColumns(column_count, "as in the first row");
    poses.push_back(columns ? ReadQuaternionRow(table, *columns)
                            : ReadMatrixRow(table, poses.size()));
    if (!(poses.back().world_from_sensor.translation.norm() <= kMaxCoordinateMetres)) {
      table.Fail(fmt::format("the position is beyond the limit of {:g} m.", kMaxCoordinateMetres));
    }
  } while (table.NextRow());

  trajectory.has_clock = columns || !std::ranges::all_of(poses, IsFrameNumber);
  std::ranges::stable_sort(poses, {}, &StampedPose::time);
  return trajectory;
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
