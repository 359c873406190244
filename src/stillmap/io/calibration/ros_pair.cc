#include "stillmap/io/calibration/ros_pair.h"

#include <fmt/core.h>

#include <cmath>

#include "stillmap/core/error.h"

namespace stillmap {
namespace {

// Radians or metres.
constexpr double kNegligible = 1e-4;

Reading SideOf(const Pose& right_from_left) {
  const Eigen::Vector3d& move = right_from_left.translation;
  const double along = std::abs(move.y()) > std::abs(move.x()) ? move.y() : move.x();
  return along > 0 ? Reading::kSecondOnLeft : Reading::kSecondOnRight;
}

// A rectification turns both cameras, and gives them one new matrix.
bool StatesNoRectification(const RosPair& pair) {
  const auto keeps_matrix = [](const CameraInfo& info) {
    return info.projection[0] == info.matrix[0] && info.projection[2] == info.matrix[2] &&
           info.projection[6] == info.matrix[5];
  };
  return !pair.is_rectified && pair.left != nullptr && keeps_matrix(*pair.left) &&
         keeps_matrix(*pair.right) && pair.left->ImageFromCamera(true).AngleRadians() < kNegligible;
}

// Drivers often give both images the left camera's frame, so the projections come first.
Reading UsualSourceOf(const RosPair& pair) {
  if (!StatesNoRectification(pair)) return Reading::kPairByProjections;
  if (pair.right->ImageFromCamera(true).AngleRadians() > kNegligible) {
    return Reading::kPairByBodyAxes;
  }
  return pair.by_tf && pair.by_tf->AngleRadians() > kNegligible ? Reading::kPairByTf
                                                                : Reading::kPairByProjections;
}

std::optional<Pose> RightFromLeftBy(Reading source, const RosPair& pair) {
  if (source == Reading::kPairByTf) return pair.by_tf;
  if (pair.left == nullptr) return std::nullopt;
  if (source == Reading::kPairByProjections) {
    return RightFromLeft(*pair.left, *pair.right, pair.is_rectified);
  }
  const std::optional<Pose> unturned = RightFromLeft(*pair.left, *pair.right, true);
  if (!unturned || !StatesNoRectification(pair)) return std::nullopt;
  const Pose body_from_optical{UprightFromOptical()};
  const Pose turn =
      body_from_optical.Inverse() * pair.right->ImageFromCamera(true) * body_from_optical;
  return (source == Reading::kPairByBodyAxes ? turn.Inverse() : turn) * *unturned;
}

void NoteDoubts(const Pose& by_projections, const std::optional<Pose>& by_tf,
                Calibration& calibration) {
  constexpr double kMaxBaselineFactor = 1.2;
  if (SideOf(by_projections) != (by_tf ? SideOf(*by_tf) : Reading::kSecondOnRight)) {
    calibration.doubts[Question::kPairSide] =
        by_tf ? "P(0,3) of the CameraInfo and TF put the second camera on opposite sides."
              : "P(0,3) of the CameraInfo puts the right camera on the left.";
  }
  if (!by_tf) return;
  const double stated = by_projections.translation.norm();
  const double other = by_tf->translation.norm();
  if (std::abs(std::log(stated / other)) < std::log(kMaxBaselineFactor)) return;
  calibration.doubts[Question::kPairSource] = fmt::format(
      "the baseline is {:.3g} m by P(0,3) of the CameraInfo, but {:.3g} m by TF.", stated, other);
}

}  // namespace

void AddRosPair(const RosPair& stated, const Readings& readings, Calibration& calibration) {
  RosPair pair = stated;
  if (pair.by_tf && pair.by_tf->translation.norm() < kNegligible) pair.by_tf.reset();
  const std::optional<Pose> by_projections = RightFromLeftBy(Reading::kPairByProjections, pair);
  const std::optional<Reading> given = readings.AnswerTo(Question::kPairSource);
  const Reading source = given.value_or(by_projections ? UsualSourceOf(pair) : Reading::kPairByTf);
  std::optional<Pose> extrinsics = RightFromLeftBy(source, pair);
  if (!extrinsics && !given) return;
  if (!extrinsics) {
    throw InputError(
        fmt::format("the pair's CameraInfo and TF do not allow --assume {}.", WordOf(source)));
  }
  if (by_projections) NoteDoubts(*by_projections, pair.by_tf, calibration);
  if (by_projections && !given && source != Reading::kPairByProjections) {
    calibration.warnings.push_back(NoticeOf(source, "R and P, which state no rectification,"));
  }
  const Reading side = SideOf(*extrinsics);
  if (readings.AnswerTo(Question::kPairSide).value_or(side) != side) extrinsics->translation *= -1;
  calibration.rig.main_camera().right = {pair.right->ToCamera(pair.is_rectified), *extrinsics};
}

}  // namespace stillmap
