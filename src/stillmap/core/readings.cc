#include "stillmap/core/readings.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"

namespace stillmap {
namespace {

struct Convention {
  Question question;
  std::string_view word;
  std::string_view meaning;
  // Of an IMU's readings, by axis.
  std::array<double, 3> rate_factors = {1, 1, 1};
  std::array<double, 3> force_factors = rate_factors;
};

constexpr std::array<double, 3> EachAxis(double factor) { return {factor, factor, factor}; }

constexpr auto kConventions = [] {
  using enum Question;
  return std::to_array<Convention>({
      {kRectification, "raw", "they are raw, as K and D describe them"},
      // kitti2bag and depthai-ros, on topics that are named raw.
      {kRectification, "rectified", "they are rectified, as P describes them"},
      {kPairSource, "pair-by-projections", "R and P place the second camera, as ROS defines them"},
      // A T265's raw pair.
      {kPairSource, "pair-by-tf", "TF places the second camera"},
      // A ZED's raw pair.
      {kPairSource, "pair-by-body-axes", "the right R is that camera's turn, with x forward"},
      {kPairSource, "pair-by-inverse-body-axes",
       "the right R is the left camera's turn, with x forward"},
      // depthai-ros has the baseline in the left P.
      {kPairSide, "second-on-right", "the second camera is to the right of the first, or below it"},
      {kPairSide, "second-on-left", "the second camera is to the left of the first, or above it"},
      {kPairTiming, "synchronised", "both cameras expose at once"},
      {kRegistration, "registered", "the depth is registered to the colour images"},
      {kRegistration, "unregistered", "the depth is as its own camera sees it"},
      // Converters and hand-written transforms mistake the direction of a vendor's extrinsics.
      {kRegistration, "inverse-depth-pose",
       "the depth camera's pose is stated the other way round"},
      {kRateUnit, "radians", "the IMU's rates of turn are in rad/s"},
      // Hesai.
      {kRateUnit, "degrees", "the IMU's rates of turn are in degrees a second",
       EachAxis(std::numbers::pi / 180), EachAxis(1)},
      {kForceUnit, "metres", "the IMU's accelerations are in m/s^2"},
      // Livox and iOS.
      {kForceUnit, "g", "the IMU's accelerations are in g", EachAxis(1),
       EachAxis(kStandardGravity)},
      {kImuAxes, "imu-as-stated", "the IMU's axes are as its extrinsics say"},
      // iOS.
      {kImuAxes, "inverted-accelerometer", "the accelerometer points down at rest", EachAxis(1),
       EachAxis(-1)},
      {kImuAxes, "inverted-gyroscope", "the gyroscope counts clockwise", EachAxis(-1), EachAxis(1)},
      // Livox's driver turns the cloud of a sensor that hangs upside down, but not its IMU.
      {kImuAxes, "imu-turned-x", "the IMU is turned by 180 degrees about its x", {1, -1, -1}},
      {kImuAxes, "imu-turned-y", "the IMU is turned by 180 degrees about its y", {-1, 1, -1}},
      {kImuAxes, "imu-turned-z", "the IMU is turned by 180 degrees about its z", {-1, -1, 1}},
  });
}();
static_assert(kConventions.size() == static_cast<std::size_t>(Reading::kImuTurnedZ) + 1);

const Convention& ConventionOf(Reading reading) { return kConventions[static_cast<int>(reading)]; }

}  // namespace

Question QuestionOf(Reading reading) { return ConventionOf(reading).question; }
std::string_view WordOf(Reading reading) { return ConventionOf(reading).word; }
std::string_view MeaningOf(Reading reading) { return ConventionOf(reading).meaning; }

std::vector<Reading> AnswersTo(Question question) {
  std::vector<Reading> answers;
  for (std::size_t i = 0; i < kConventions.size(); ++i) {
    if (kConventions[i].question == question) answers.push_back(static_cast<Reading>(i));
  }
  return answers;
}

std::string FlagFor(std::span<const Reading> answers) {
  std::vector<std::string_view> words(answers.size());
  std::ranges::transform(answers, words.begin(), WordOf);
  return fmt::format("--assume {}", fmt::join(words, " or "));
}

std::string NoticeOf(Reading reading, std::string_view evidence) {
  return fmt::format("{} show that {}. That is taken, as with --assume {}.", evidence,
                     MeaningOf(reading), WordOf(reading));
}

Readings Readings::Parse(std::span<const std::string> words) {
  Readings readings;
  for (const std::string& word : words) {
    const auto* const entry = std::ranges::find(kConventions, word, &Convention::word);
    if (entry == kConventions.end()) {
      std::array<std::string_view, kConventions.size()> known;
      std::ranges::transform(kConventions, known.begin(), &Convention::word);
      throw InputError(
          fmt::format("\"{}\" is none of {}.", Printable(word), fmt::join(known, ", ")));
    }
    const auto reading = static_cast<Reading>(entry - kConventions.begin());
    if (const Reading other = readings.AnswerTo(entry->question).value_or(reading);
        other != reading) {
      throw InputError(fmt::format("{} contradicts {}.", word, WordOf(other)));
    }
    readings = readings.With(reading);
  }
  return readings;
}

Readings Readings::With(Reading reading) const {
  Readings readings = *this;
  readings.answers_[static_cast<int>(QuestionOf(reading))] = reading;
  return readings;
}

std::vector<Reading> Readings::all() const {
  std::vector<Reading> readings;
  for (const std::optional<Reading>& answer : answers_) {
    if (answer) readings.push_back(*answer);
  }
  return readings;
}

ImuSample Readings::Convert(ImuSample sample) const {
  for (const std::optional<Reading>& answer : answers_) {
    if (!answer) continue;
    sample.angular_velocity.array() *= Eigen::Array3d(ConventionOf(*answer).rate_factors.data());
    sample.specific_force.array() *= Eigen::Array3d(ConventionOf(*answer).force_factors.data());
  }
  return sample;
}

}  // namespace stillmap
