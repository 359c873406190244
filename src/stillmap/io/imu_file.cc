#include "stillmap/io/imu_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "stillmap/core/error.h"
#include "stillmap/core/quantile.h"
#include "stillmap/io/file.h"
#include "stillmap/io/text_table.h"

namespace stillmap {
namespace {

// 2000 degrees a second, where common gyroscopes saturate.
constexpr double kMaxTurnRate = 35;
// Sustained, no camera sees anything beyond this.
constexpr double kMaxUsualTurnRate = 8;
constexpr Time kMinGap = std::chrono::milliseconds(30);
constexpr Time kMaxUsualPeriod = std::chrono::milliseconds(26);

std::vector<std::size_t> FindImuColumns(const TextTable& table) {
  std::vector<std::size_t> named =
      table.FindTimeAnd({{"w_rs_s_x", "wx", "w_x", "gx", "gyro_x", "omega_x"},
                         {"w_rs_s_y", "wy", "w_y", "gy", "gyro_y", "omega_y"},
                         {"w_rs_s_z", "wz", "w_z", "gz", "gyro_z", "omega_z"},
                         {"a_rs_s_x", "ax", "a_x", "acc_x", "accel_x", "alpha_x"},
                         {"a_rs_s_y", "ay", "a_y", "acc_y", "accel_y", "alpha_y"},
                         {"a_rs_s_z", "az", "a_z", "acc_z", "accel_z", "alpha_z"}});
  if (!named.empty()) return named;
  table.ExpectColumns(7, "time, three rates of turn and three forces");
  return {0, 1, 2, 3, 4, 5, 6};
}

void CheckImuClock(std::span<const ImuSample> samples, Time begin, Time end) {
  const Time first = samples.front().time;
  const Time last = samples.back().time;
  if (first <= end && begin <= last) return;
  throw InputError(fmt::format(
      "the IMU is on another clock: its samples span {} to {} s, and the images {} to {} s. "
      "--imu-time-offset {} would align their starts; --sensors can leave the IMU out.",
      FormatTime(first), FormatTime(last), FormatTime(begin), FormatTime(end),
      FormatTime(begin - first)));
}

struct ImuSizes {
  explicit ImuSizes(std::span<const ImuSample> samples) {
    std::vector<double> forces;
    std::vector<double> rates;
    for (const ImuSample& sample : samples) {
      forces.push_back(sample.specific_force.norm());
      rates.push_back(sample.angular_velocity.norm());
    }
    force = Quantile(forces, 0.5);
    top_rate = Quantile(rates, 0.99);
    turns_too_fast = top_rate > kMaxTurnRate || Quantile(rates, 0.9) > kMaxUsualTurnRate;
  }

  double force;
  double top_rate;
  bool turns_too_fast;
};

Readings ChooseImuUnits(const ImuSizes& sizes, Readings readings,
                        std::vector<std::string>& warnings) {
  if (!readings.AnswerTo(Question::kForceUnit) && IsInG(sizes.force)) {
    warnings.emplace_back(kForcesWereInG);
    readings = readings.With(Reading::kG);
  }
  if (!readings.AnswerTo(Question::kRateUnit) && sizes.turns_too_fast) {
    warnings.push_back(
        NoticeOf(Reading::kDegrees, fmt::format("values of up to {:.3g}", sizes.top_rate)));
    readings = readings.With(Reading::kDegrees);
  }
  return readings;
}

void RequireImuUnits(const ImuSizes& sizes, const Readings& readings) {
  if (std::abs(sizes.force / kStandardGravity - 1) > 0.4) {
    throw InputError(fmt::format(
        "the IMU's median acceleration is {:.3g}, but gravity alone gives 9.8 m/s^2. It is in "
        "other units, or lacks gravity, or its columns are in another order. Convert it, or leave "
        "it out "
        "with --sensors.",
        sizes.force));
  }
  if (sizes.turns_too_fast && !readings.Has(Reading::kRadians)) {
    throw InputError(
        "the IMU's rates of turn are too high even for degrees a second. Convert them to rad/s, or "
        "leave the IMU out with --sensors.");
  }
}

void FindImuGaps(std::span<const ImuSample> samples, Time begin, Time end,
                 std::vector<std::string>& warnings) {
  const Time usual = UsualPeriodOf(samples);
  if (usual > kMaxUsualPeriod) {
    warnings.push_back(
        fmt::format("the IMU has only {:.3g} samples a second, so it counts for little.",
                    1 / ToSeconds(usual)));
  }
  int count = 0;
  Time longest{};
  Time longest_start{};
  Time last = begin;
  const auto reach = [&](Time time) {
    const Time gap = std::min(time, end) - last;
    if (gap > kMinGap && gap / 4 > usual) ++count;
    if (gap > longest) std::tie(longest, longest_start) = std::pair(gap, last);
    last = std::max(last, time);
  };
  for (const ImuSample& sample : samples) reach(sample.time);
  reach(end);
  if (count == 0) return;
  warnings.push_back(fmt::format(
      "the IMU stream has {} gap{}; the longest is of {:.3g} s, from {} s. The camera carries the "
      "pose there.",
      count, count == 1 ? "" : "s", ToSeconds(longest), FormatTime(longest_start)));
}

}  // namespace

std::vector<ImuSample> ReadImuFile(const std::filesystem::path& path,
                                   std::vector<std::string>& warnings) {
  constexpr double kMaxReading = 1e6;
  TextTable table(path);
  if (!table.NextRow()) throw InputError(fmt::format("{} holds no samples.", path.string()));
  const std::vector<std::size_t> columns = FindImuColumns(table);
  const std::size_t column_count = table.fields().size();
  const auto reading = [&](int i) {
    const double value = table.NumberAt(columns[i]);
    if (std::abs(value) > kMaxReading) table.FailAt(columns[i], "a reading of an IMU");
    return value;
  };
  std::vector<ImuSample> samples;
  do {
    table.ExpectColumns(column_count, "as in the first row");
    samples.push_back({table.TimeAt(columns[0]),
                       Eigen::Vector3d{reading(1), reading(2), reading(3)},
                       Eigen::Vector3d{reading(4), reading(5), reading(6)}});
  } while (table.NextRow());
  PutInOrder(path.string(), samples, warnings);
  return samples;
}

void WriteImuFile(const std::filesystem::path& path, std::span<const ImuSample> samples) {
  std::string text =
      "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
      "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]\n";
  for (const auto& [time, rate, force] : samples) {
    fmt::format_to(std::back_inserter(text), "{},{:.9f},{:.9f}\n", time.count(),
                   fmt::join(rate, ","), fmt::join(force, ","));
  }
  WriteFileAtomically(path, text);
}

void PutInOrder(const std::string& source, std::vector<ImuSample>& samples,
                std::vector<std::string>& warnings) {
  const bool was_sorted = std::ranges::is_sorted(samples, {}, &ImuSample::time);
  std::ranges::stable_sort(samples, {}, &ImuSample::time);
  const auto repeats = std::ranges::unique(samples, {}, &ImuSample::time);
  if (!was_sorted || !repeats.empty()) {
    warnings.push_back(fmt::format("{}: dropped {} repeated time stamps{}.", source, repeats.size(),
                                   was_sorted ? "" : " and sorted the rest"));
  }
  samples.erase(repeats.begin(), repeats.end());
}

void ShiftImu(std::span<ImuSample> samples, Time offset) {
  constexpr double kMaxSeconds = 4.6e9;
  for (ImuSample& sample : samples) {
    if (std::abs(ToSeconds(sample.time) + ToSeconds(offset)) > kMaxSeconds) {
      throw InputError(fmt::format("an offset of {} s takes the IMU's stamps beyond any date.",
                                   FormatTime(offset)));
    }
    sample.time += offset;
  }
}

Readings CheckImu(std::span<ImuSample> samples, Time begin, Time end,
                  std::vector<std::string>& warnings, const Readings& given) {
  if (samples.size() < 2) {
    throw InputError("the IMU has a single sample. Leave it out with --sensors.");
  }
  CheckImuClock(samples, begin, end);
  const Readings readings = ChooseImuUnits(ImuSizes(samples), given, warnings);
  for (ImuSample& sample : samples) sample = readings.Convert(sample);
  RequireImuUnits(ImuSizes(samples), readings);
  FindImuGaps(samples, begin, end, warnings);
  return readings;
}

}  // namespace stillmap
