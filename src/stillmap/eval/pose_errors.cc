#include "stillmap/eval/pose_errors.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

namespace stillmap {
namespace {

constexpr double kDegreesPerRadian = 180 / std::numbers::pi;
constexpr double kSpanTolerance = 0.1;

ErrorStatistics Summarise(std::vector<double> values) {
  std::ranges::sort(values);
  const std::size_t count = values.size();
  double sum = 0;
  double sum_of_squares = 0;
  for (const double value : values) {
    sum += value;
    sum_of_squares += value * value;
  }
  return {std::sqrt(sum_of_squares / static_cast<double>(count)), sum / static_cast<double>(count),
          (values[(count - 1) / 2] + values[count / 2]) / 2, values.back()};
}

class ErrorCollector {
 public:
  void Add(const Pose& error) {
    metres_.push_back(error.translation.norm());
    degrees_.push_back(error.AngleRadians() * kDegreesPerRadian);
  }
  std::optional<PoseErrors> Result() const {
    if (metres_.empty()) return std::nullopt;
    return PoseErrors{Summarise(metres_), Summarise(degrees_)};
  }

 private:
  std::vector<double> metres_;
  std::vector<double> degrees_;
};

Pose MotionError(const PosePair& from, const PosePair& to) {
  return (from.reference.Inverse() * to.reference).Inverse() *
         (from.estimate.Inverse() * to.estimate);
}

// `progress` rises along the trajectory, in the unit of interest.
std::optional<PoseErrors> RelativeErrorsPerUnit(std::span<const PosePair> pairs,
                                                const std::vector<double>& progress) {
  ErrorCollector errors;
  for (std::size_t from = 0; from < pairs.size(); ++from) {
    const double goal = progress[from] + 1;
    auto to = std::ranges::lower_bound(progress, goal);
    if (to == progress.end() || goal - to[-1] <= *to - goal) {
      to = std::ranges::lower_bound(progress, to[-1]);
    }
    if (std::abs(*to - goal) <= kSpanTolerance) {
      errors.Add(MotionError(pairs[from], pairs[to - progress.begin()]));
    }
  }
  return errors.Result();
}

}  // namespace

std::optional<PoseErrors> AbsoluteErrors(std::span<const PosePair> pairs) {
  ErrorCollector errors;
  for (const PosePair& pair : pairs) errors.Add(pair.reference.Inverse() * pair.estimate);
  return errors.Result();
}

std::optional<PoseErrors> RelativeErrorsPerFrame(std::span<const PosePair> pairs) {
  ErrorCollector errors;
  for (std::size_t i = 1; i < pairs.size(); ++i) errors.Add(MotionError(pairs[i - 1], pairs[i]));
  return errors.Result();
}

std::optional<PoseErrors> RelativeErrorsPerSecond(std::span<const PosePair> pairs) {
  std::vector<double> seconds;
  for (const PosePair& pair : pairs) seconds.push_back(ToSeconds(pair.time - pairs.front().time));
  return RelativeErrorsPerUnit(pairs, seconds);
}

std::optional<PoseErrors> RelativeErrorsPerMetre(std::span<const PosePair> pairs) {
  return RelativeErrorsPerUnit(pairs, DistancesTravelled(pairs));
}

int CountSlips(std::span<const PosePair> pairs, bool has_other_axes) {
  constexpr Time kSpan = std::chrono::seconds(1);
  constexpr double kSlipMetres = 0.25;
  constexpr double kSlipShare = 0.1;
  constexpr double kSlipDegrees = 10;
  int slips = 0;
  std::size_t from = 0;
  for (std::size_t to = 1; to < pairs.size(); ++to) {
    const auto miss = [&](std::size_t i) { return abs(pairs[to].time - kSpan - pairs[i].time); };
    while (from + 1 < to && miss(from + 1) <= miss(from)) ++from;
    // Across a longer gap there is no last second.
    if (miss(from) > kSpan) continue;
    const Pose truth = pairs[from].reference.Inverse() * pairs[to].reference;
    const Pose motion = pairs[from].estimate.Inverse() * pairs[to].estimate;
    const Pose error = truth.Inverse() * motion;
    const double metres = has_other_axes ? motion.translation.norm() - truth.translation.norm()
                                         : error.translation.norm();
    const double radians =
        has_other_axes ? motion.AngleRadians() - truth.AngleRadians() : error.AngleRadians();
    if (std::abs(metres) > kSlipMetres + kSlipShare * truth.translation.norm() ||
        std::abs(radians) * kDegreesPerRadian > kSlipDegrees) {
      ++slips;
    }
  }
  return slips;
}

std::optional<Drift> KittiDrift(std::span<const PosePair> pairs) {
  const std::vector<double> distances = DistancesTravelled(pairs);
  Drift sum;
  int count = 0;
  for (std::size_t from = 0; from < pairs.size(); from += 10) {
    for (int metres = 100; metres <= 800; metres += 100) {
      const auto to = std::ranges::upper_bound(distances, distances[from] + metres);
      if (to == distances.end()) break;
      const Pose error = MotionError(pairs[from], pairs[to - distances.begin()]);
      sum.percent += 100 * error.translation.norm() / metres;
      sum.degrees_per_100_metres += 100 * error.AngleRadians() * kDegreesPerRadian / metres;
      ++count;
    }
  }
  if (count == 0) return std::nullopt;
  return Drift{sum.percent / count, sum.degrees_per_100_metres / count};
}

}  // namespace stillmap
