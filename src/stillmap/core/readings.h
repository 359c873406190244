#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "stillmap/core/measurements.h"

// The ways to read what drivers do not agree on. Evidence chooses between them, unless the user
// does with --assume.
namespace stillmap {

inline constexpr double kStandardGravity = 9.80665;

enum class Question : std::uint8_t {
  kRectification,
  kPairSource,
  kPairSide,
  kPairTiming,
  kRegistration,
  kRateUnit,
  kForceUnit,
  kImuAxes,
};

// In the order of the table in readings.cc.
enum class Reading : std::uint8_t {
  kRaw,
  kRectified,
  kPairByProjections,
  kPairByTf,
  kPairByBodyAxes,
  kPairByInverseBodyAxes,
  kSecondOnRight,
  kSecondOnLeft,
  kSynchronised,
  kRegistered,
  kUnregistered,
  kInverseDepthPose,
  kRadians,
  kDegrees,
  kMetres,
  kG,
  kImuAsStated,
  kInvertedAccelerometer,
  kInvertedGyroscope,
  kImuTurnedX,
  kImuTurnedY,
  kImuTurnedZ,
};

Question QuestionOf(Reading reading);
std::vector<Reading> AnswersTo(Question question);
std::string_view WordOf(Reading reading);
// A clause, such as "TF places the second camera".
std::string_view MeaningOf(Reading reading);
// Such as "--assume raw or rectified".
std::string FlagFor(std::span<const Reading> answers);
// For the user, of a reading that `evidence` has shown, such as "the images".
std::string NoticeOf(Reading reading, std::string_view evidence);

// At most one answer to each question.
class Readings {
 public:
  // Throws InputError for an unknown word, or for two that contradict each other.
  static Readings Parse(std::span<const std::string> words);

  std::optional<Reading> AnswerTo(Question question) const {
    return answers_[static_cast<int>(question)];
  }
  bool Has(Reading reading) const { return AnswerTo(QuestionOf(reading)) == reading; }
  Readings With(Reading reading) const;
  std::vector<Reading> all() const;

  bool IsRectified(bool by_name) const {
    return Has(Reading::kRectified) || (by_name && !Has(Reading::kRaw));
  }
  // Into rad/s and m/s^2, and into the axes that the extrinsics mean.
  ImuSample Convert(ImuSample sample) const;

 private:
  std::array<std::optional<Reading>, static_cast<int>(Question::kImuAxes) + 1> answers_{};
};

}  // namespace stillmap
