#include "stillmap/backend/loop_gate.h"

#include <algorithm>

#include "stillmap/backend/path_lengths.h"

namespace stillmap {
namespace {

constexpr double kMaxUnseenSpeed = 2;  // m/s
constexpr double kUnseenSlackMetres = 1;
// Two merges that differ by less confirm each other.
constexpr double kSameMergeMetres = 0.25;
constexpr std::size_t kMaxDoubted = 64;

// A vehicle may have kept its speed.
bool IsWithinReach(const Map& map, const TiedPose& last, const Eigen::Vector3d& move, Time time) {
  const KeyframeId near = map.graph.HeirOf(last.keyframe);
  const double speed = near < 0 ? 0 : 1.5 * map.graph.keyframe(near).velocity.head<3>().norm();
  return move.norm() <
         kUnseenSlackMetres + std::max(kMaxUnseenSpeed, speed) * ToSeconds(time - last.time);
}

}  // namespace

bool DriftModel::Reaches(const Eigen::Vector3d& offset, double path_metres) const {
  const Eigen::Array3d axes = metres + path_metres * metres_per_metre;
  return ((level_from_query * offset).array() / axes).square().sum() <= 1;
}

bool DriftModel::Allows(const Pose& error, double path_metres) const {
  return Reaches(error.translation, path_metres) &&
         error.AngleRadians() < radians + radians_per_metre * path_metres;
}

bool LoopGate::AllowsRelocalisation(const Map& map, const TiedPose& last, Time time,
                                    KeyframeId keyframe, const Pose& sensor_from_keyframe) {
  if (map.graph.Locate(last.keyframe).map_id != map.graph.keyframe(keyframe).map_id) return true;
  const Pose now_from_then =
      sensor_from_keyframe * map.graph.PoseOf(keyframe) * last.WorldFromCamera(map);
  return IsWithinReach(map, last, now_from_then.translation, time);
}

bool LoopGate::AllowsLoop(const Map& map, const LoopConstraint& loop) {
  const Pose error = loop.ErrorIn(map);
  if (!loop.drift || loop.drift->Allows(error, 0)) return true;
  return loop.drift->Allows(
      error, PathLengths(map, loop.drift->link_penalty_metres).From(loop.query)[loop.match()]);
}

bool LoopGate::AllowsMerge(const Map& map, const LoopConstraint& loop) {
  const KeyframeId keyframe = loop.query;
  const MapId ours = map.graph.keyframe(keyframe).map_id;
  const MapId theirs = map.graph.keyframe(loop.match()).map_id;
  const Correction into_theirs =
      Correction::Between(map.graph.PoseOf(keyframe),
                          loop.QueryFromMatch() * map.graph.PoseOf(loop.match()), loop.scale);
  // As it would be after the merge. Nothing on a third map.
  const auto pose_of = [&](KeyframeId id) -> std::optional<Pose> {
    const auto [map_id, pose, growth] = map.graph.Locate(id);
    if (map_id != ours && map_id != theirs) return std::nullopt;
    return map_id == ours ? into_theirs.OfCamera(pose) : pose;
  };
  const auto is_impossible = [&](const Gap& gap) {
    const std::optional<Pose> before = pose_of(gap.before.keyframe);
    const std::optional<Pose> after = pose_of(gap.after.keyframe);
    if (map.graph.Locate(gap.before.keyframe).map_id ==
        map.graph.Locate(gap.after.keyframe).map_id) {
      return false;
    }
    return before && after &&
           !IsWithinReach(
               map, gap.before,
               (*after * before->Inverse() * gap.before.keyframe_from_camera).translation,
               gap.after.time);
  };
  if (std::ranges::none_of(gaps_, is_impossible)) return true;

  // Recordings do get spliced, so the same answer from quite another view overrules the gaps.
  const auto confirms = [&](const Link& earlier) {
    const std::optional<Pose> a = pose_of(earlier.a);
    const std::optional<Pose> b = pose_of(earlier.b);
    if (!a || !b || map.graph.Locate(earlier.a).map_id != theirs ||
        map.graph.Locate(earlier.b).map_id != ours) {
      return false;
    }
    const Pose moved = map.graph.PoseOf(keyframe) * map.graph.PoseOf(earlier.b).Inverse();
    return earlier.Residual(*a, *b).norm() < kSameMergeMetres &&
           (moved.translation.norm() > 2 || moved.rotation(2, 2) < 0);
  };
  if (std::ranges::any_of(doubted_, confirms)) return true;
  if (doubted_.size() == kMaxDoubted) doubted_.erase(doubted_.begin());
  doubted_.push_back({loop.match(), keyframe, loop.QueryFromMatch()});
  return false;
}

}  // namespace stillmap
