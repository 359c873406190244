#include "stillmap/io/trajectory_rows.h"

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <numeric>

#include "stillmap/core/number_text.h"
#include "stillmap/core/text.h"
#include "stillmap/io/calibration/calibration_fields.h"
#include "stillmap/io/text_table.h"

namespace stillmap {
namespace {

// Rounding in a file stays well below this; a wrong column does not.
constexpr double kMaxRotationDefect = 0.05;
constexpr double kMaxCoordinateMetres = 1e12;
constexpr std::size_t kNanosecondDigits = 18;

struct PoseColumns {
  std::vector<std::size_t> of;               // Time, x, y, z, qx, qy, qz and qw.
  std::optional<std::size_t> nanoseconds{};  // Where the time has two parts.
  std::optional<std::size_t> child_frame{};
};

// The only column whose name ends so, after the levels of a ROS message.
std::optional<std::size_t> ColumnEndingIn(const TextTable& table, TextTable::Names endings) {
  for (const std::string_view ending : endings) {
    const auto ends_so = [&](const std::string& name) {
      return name == ending || name.ends_with(fmt::format(".{}", ending));
    };
    const auto count = std::ranges::count_if(table.header(), ends_so);
    if (count > 1) table.Fail("each row holds several poses. Export a topic with one a message.");
    if (count == 1) return std::ranges::find_if(table.header(), ends_so) - table.header().begin();
  }
  return std::nullopt;
}

// As `rostopic echo -p` and converters of bags name them.
std::optional<PoseColumns> FindMessageColumns(const TextTable& table) {
  PoseColumns columns{{0}};
  for (const std::string_view axis : {"x", "y", "z"}) {
    const auto column = ColumnEndingIn(
        table, {fmt::format("position.{}", axis), fmt::format("translation.{}", axis)});
    columns.of.push_back(column.value_or(SIZE_MAX));
  }
  for (const std::string_view axis : {"x", "y", "z", "w"}) {
    const auto column = ColumnEndingIn(
        table, {fmt::format("orientation.{}", axis), fmt::format("rotation.{}", axis)});
    columns.of.push_back(column.value_or(SIZE_MAX));
  }
  if (std::ranges::max(columns.of) == SIZE_MAX) return std::nullopt;
  const std::optional<std::size_t> recorded =
      table.FindColumn({"time", "timestamp", "__time", "t"});
  const auto stamp = ColumnEndingIn(table, {"stamp", "stamp.secs", "stamp.sec"});
  if (!stamp && !recorded) table.Fail("no column has the time.");
  columns.of[0] = stamp.value_or(recorded.value_or(0));
  columns.nanoseconds = ColumnEndingIn(table, {"stamp.nsecs", "stamp.nanosec"});
  columns.child_frame = ColumnEndingIn(table, {"child_frame_id"});
  return columns;
}

// `ros2 topic echo --csv` has no header: seconds, nanoseconds, one or two frames, and the pose.
std::optional<PoseColumns> FindEchoedColumns(const TextTable& table) {
  const std::vector<std::string>& fields = table.fields();
  const auto is_frame = [&](std::size_t i) { return !NumberIn<double>(fields[i]); };
  if (fields.size() < 10 || !NumberIn<std::int64_t>(fields[0]) ||
      !NumberIn<std::uint32_t>(fields[1]) || !is_frame(2)) {
    return std::nullopt;
  }
  const std::size_t first = is_frame(3) ? 4 : 3;
  // After the pose may come a covariance, and then a twist with its own.
  if (const std::size_t rest = fields.size() - first; rest != 7 && rest != 43 && rest != 85) {
    table.Fail("this message is no single pose, transform or odometry.");
  }
  PoseColumns columns{std::vector<std::size_t>(8), 1};
  std::iota(columns.of.begin() + 1, columns.of.end(), first);
  if (first == 4) columns.child_frame = 3;
  return columns;
}

bool EndsAsMatrix(const TextTable& table) {
  const std::size_t count = table.fields().size();
  const auto holds = [&](std::size_t from_end, double value) {
    const double number = table.RealAt(count - from_end);
    return !std::isfinite(number) || number == value;
  };
  return holds(1, 1) && holds(2, 0) && holds(3, 0) && holds(4, 0);
}

// Nothing for a matrix in each row.
std::optional<PoseColumns> DetectColumns(const TextTable& table) {
  std::vector<std::size_t> named = table.FindTimeAnd({{"x", "tx", "px", "p_x", "pos_x", "p_rs_r_x"},
                                                      {"y", "ty", "py", "p_y", "pos_y", "p_rs_r_y"},
                                                      {"z", "tz", "pz", "p_z", "pos_z", "p_rs_r_z"},
                                                      {"qx", "q_x", "quat_x", "q_rs_x"},
                                                      {"qy", "q_y", "quat_y", "q_rs_y"},
                                                      {"qz", "q_z", "quat_z", "q_rs_z"},
                                                      {"qw", "q_w", "quat_w", "q_rs_w"}});
  if (!named.empty()) return PoseColumns{named};
  if (auto columns = FindMessageColumns(table)) return columns;
  if (auto columns = FindEchoedColumns(table)) return columns;
  const std::size_t count = table.fields().size();
  if (count == 12 || count == 13 || count == 16 || (count == 17 && EndsAsMatrix(table))) {
    return std::nullopt;
  }
  // EuRoC and VINS put qw first. Without their velocities, they show in commas and nanoseconds.
  const std::string& stamp = table.fields().front();
  const bool like_euroc = table.has_commas() && stamp.size() >= kNanosecondDigits &&
                          stamp.find_first_not_of("0123456789") == std::string::npos;
  if (count == 17 || count == 11 || (count == 8 && like_euroc)) {
    return PoseColumns{{0, 1, 2, 3, 5, 6, 7, 4}};
  }
  if (count == 8) return PoseColumns{{0, 1, 2, 3, 4, 5, 6, 7}};
  table.Fail(fmt::format(
      "{} columns fit no trajectory format. TUM has 8 (time x y z qx qy qz qw), VINS 11, KITTI 12 "
      "or 13, a 4x4 matrix 16, and EuRoC 17.",
      count));
}

Time TimeOfRow(const TextTable& table, const PoseColumns& columns) {
  if (!columns.nanoseconds) return table.TimeAt(columns.of[0]);
  const auto seconds = NumberIn<std::uint32_t>(table.fields()[columns.of[0]]);
  const auto rest = NumberIn<std::uint32_t>(table.fields()[*columns.nanoseconds]);
  if (!seconds || !rest || *rest >= 1'000'000'000) table.Fail("expected seconds and nanoseconds.");
  return std::chrono::seconds(*seconds) + Time(*rest);
}

// Each reader of a pose gives nothing where one of its numbers is NaN or infinite.
std::optional<StampedPose> ReadQuaternionRow(const TextTable& table, const PoseColumns& columns) {
  const Time time = TimeOfRow(table, columns);
  Eigen::Matrix<double, 7, 1> v;
  for (int i = 0; i < 7; ++i) v[i] = table.RealAt(columns.of[i + 1]);
  if (!v.allFinite()) return std::nullopt;
  const Eigen::Quaterniond rotation(Eigen::Vector4d(v.tail<4>()));
  if (std::abs(rotation.norm() - 1) > kMaxRotationDefect) {
    table.Fail(fmt::format("the quaternion has length {:.3g}, not 1.", rotation.norm()));
  }
  return StampedPose{time, {rotation.normalized().toRotationMatrix(), v.head<3>()}};
}

std::optional<StampedPose> PoseOfSquare(const TextTable& table, Time time, Eigen::Matrix4d matrix,
                                        std::string_view fault) {
  if (!matrix.allFinite()) return std::nullopt;
  const auto is_by_rows = [&] { return matrix.row(3).isApprox(Eigen::RowVector4d::UnitW(), 1e-6); };
  if (!is_by_rows()) matrix.transposeInPlace();
  const std::optional<Pose> pose = PoseOfMatrix(matrix.topRows<3>());
  if (!pose || !is_by_rows()) table.Fail(fault);
  return StampedPose{time, *pose};
}

// With 12 or 16 numbers, perhaps after a frame number or a time.
std::optional<StampedPose> ReadMatrixRow(const TextTable& table, Time number) {
  const std::size_t first = table.fields().size() % 4;
  Eigen::Matrix<double, 4, 4, Eigen::RowMajor> matrix = Eigen::Matrix4d::Identity();
  for (std::size_t i = first; i < table.fields().size(); ++i) matrix(i - first) = table.RealAt(i);
  return PoseOfSquare(table, first == 0 ? number : table.TimeAt(0), matrix,
                      "the numbers are not a 3x4 pose matrix or a 4x4 one, row by row.");
}

// From this row and the next three. Open3D's logs have a row of three counts before them.
std::optional<StampedPose> ReadSquareMatrix(TextTable& table, Time number, bool has_counts) {
  if (has_counts) table.ExpectColumns(3, "as in the first row");
  Eigen::Matrix4d matrix = Eigen::Matrix4d::Zero();
  for (int row = 0; row < 4 && ((row == 0 && !has_counts) || table.NextRow()); ++row) {
    table.ExpectColumns(4, "a row of a 4x4 pose matrix. TUM has 8: time x y z qx qy qz qw");
    for (int column = 0; column < 4; ++column) matrix(row, column) = table.RealAt(column);
  }
  return PoseOfSquare(table, number, matrix,
                      "4 columns fit only a 4x4 pose matrix, which these rows are not. TUM has 8 "
                      "(time x y z qx qy qz qw).");
}

bool IsFrameNumber(const StampedPose& pose) {
  return pose.time % std::chrono::seconds(1) == Time(0) && ToSeconds(pose.time) < 1e8;
}

bool IsG2oRow(const TextTable& table) {
  const std::string& tag = table.fields()[0];
  return tag.starts_with("VERTEX_") || tag.starts_with("EDGE_") || tag.starts_with("PARAMS_") ||
         tag == "FIX";
}

// Not an edge, a landmark or the like.
bool IsG2oPose(const TextTable& table) {
  if (!IsG2oRow(table)) table.FailAt(0, "a tag of g2o");
  return table.fields()[0] == "VERTEX_SE3:QUAT" || table.fields()[0] == "VERTEX_SE2";
}

std::optional<StampedPose> ReadG2oPose(const TextTable& table) {
  if (table.fields()[0] == "VERTEX_SE3:QUAT") {
    table.ExpectColumns(9, "tag id x y z qx qy qz qw");
    return ReadQuaternionRow(table, {{1, 2, 3, 4, 5, 6, 7, 8}});
  }
  table.ExpectColumns(5, "tag id x y angle");
  const Eigen::AngleAxisd turn(table.NumberAt(4), Eigen::Vector3d::UnitZ());
  return StampedPose{table.TimeAt(1),
                     {turn.toRotationMatrix(), {table.NumberAt(2), table.NumberAt(3), 0}}};
}

// Reads each row as the first one shows that it must be.
class PoseRows {
 public:
  explicit PoseRows(TextTable& table)
      : table_(table), first_(table.fields()), is_g2o_(IsG2oRow(table)) {
    const auto is_count = [](const std::string& field) { return NumberIn<int>(field).has_value(); };
    has_counts_ = first_.size() == 3 && std::ranges::all_of(first_, is_count);
    if (!is_g2o_ && !has_counts_ && first_.size() != 4) columns_ = DetectColumns(table);
  }

  bool has_columns() const { return columns_.has_value(); }
  bool IsPose() const { return !is_g2o_ || IsG2oPose(table_); }

  std::optional<StampedPose> Read(Time number) {
    if (is_g2o_) return ReadG2oPose(table_);
    if (has_counts_ || first_.size() == 4) return ReadSquareMatrix(table_, number, has_counts_);
    table_.ExpectColumns(first_.size(), "as in the first row");
    if (!columns_) return ReadMatrixRow(table_, number);
    if (const auto child = columns_->child_frame;
        child && table_.fields()[*child] != first_[*child]) {
      table_.Fail(fmt::format("this pose is of {}, and the first of {}. Keep the rows of one.",
                              Printable(table_.fields()[*child]), Printable(first_[*child])));
    }
    return ReadQuaternionRow(table_, *columns_);
  }

 private:
  TextTable& table_;
  std::vector<std::string> first_;
  bool is_g2o_;
  bool has_counts_ = false;
  std::optional<PoseColumns> columns_;
};

}  // namespace

Trajectory ReadTrajectoryRows(const std::filesystem::path& path) {
  Trajectory trajectory;
  TextTable table(path);
  if (!table.NextRow()) return trajectory;
  PoseRows rows(table);
  do {
    if (!rows.IsPose()) continue;
    const std::optional<StampedPose> pose =
        rows.Read(std::chrono::seconds(trajectory.poses.size() + trajectory.skipped));
    if (!pose) {
      ++trajectory.skipped;
    } else if (pose->world_from_sensor.translation.norm() <= kMaxCoordinateMetres) {
      trajectory.poses.push_back(*pose);
    } else {
      table.Fail(fmt::format("the position is beyond the limit of {:g} m.", kMaxCoordinateMetres));
    }
  } while (table.NextRow());
  trajectory.has_clock =
      rows.has_columns() || !std::ranges::all_of(trajectory.poses, IsFrameNumber);
  return trajectory;
}

}  // namespace stillmap
