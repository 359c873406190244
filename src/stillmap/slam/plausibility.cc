#include "stillmap/slam/plausibility.h"

#include <algorithm>
#include <queue>

namespace stillmap {
namespace {

constexpr double kMaxUnseenSpeed = 2;  // m/s
constexpr double kUnseenSlackMetres = 1;
// Far more than tracking drifts, but less than the distance between two rooms.
constexpr double kLoopSlackMetres = 0.25;
constexpr double kLoopSlackRadians = 0.1;
constexpr double kDriftShare = 0.04;
constexpr double kDriftShareWithoutScale = 0.2;
constexpr double kDriftRadiansPerMetre = 0.01;
// Without shared landmarks, a step may have rested on prediction.
constexpr double kLinkPenaltyMetres = 5;
constexpr std::size_t kMaxDoubted = 64;

// A vehicle may have kept its speed.
bool IsWithinReach(const Map& map, const TiedPose& last, const Eigen::Vector3d& move, Time time) {
  const KeyframeId near = map.HeirOf(last.keyframe);
  const double speed = near < 0 ? 0 : 1.5 * map.keyframe(near).velocity.head<3>().norm();
  return move.norm() <
         kUnseenSlackMetres + std::max(kMaxUnseenSpeed, speed) * ToSeconds(time - last.time);
}

// The shortest way through the map from one keyframe to another.
double MetresBetween(const Map& map, KeyframeId from, KeyframeId to) {
  std::multimap<KeyframeId, KeyframeId> linked;
  for (const Link& link : map.links()) linked.insert({{link.a, link.b}, {link.b, link.a}});
  using Entry = std::pair<double, KeyframeId>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  std::vector<bool> is_done(map.keyframe_id_bound());
  for (open.emplace(0, from); !open.empty();) {
    const auto [metres, id] = open.top();
    open.pop();
    if (id == to) return metres;
    if (is_done[id]) continue;
    is_done[id] = true;
    const Pose world_from_keyframe = map.PoseOf(id).Inverse();
    const auto visit = [&](KeyframeId next, double start) {
      if (is_done[next]) return;
      open.emplace(start + (map.PoseOf(next) * world_from_keyframe).translation.norm(), next);
    };
    for (const Neighbour& neighbour : map.keyframe(id).neighbours) visit(neighbour.id, metres);
    for (auto [link, end] = linked.equal_range(id); link != end; ++link) {
      visit(link->second, metres + kLinkPenaltyMetres);
    }
  }
  return 0;
}

}  // namespace

bool Plausibility::AllowsRelocalisation(const Map& map, const TiedPose& last, Time time,
                                        const Recognition& recognition) {
  if (map.Locate(last.keyframe).island != map.keyframe(recognition.keyframe).island) return true;
  const Pose now_from_then = recognition.camera_from_keyframe * map.PoseOf(recognition.keyframe) *
                             last.WorldFromCamera(map);
  return IsWithinReach(map, last, now_from_then.translation, time);
}

bool Plausibility::AllowsLoop(const Map& map, KeyframeId keyframe, const Recognition& recognition) {
  const Pose correction = recognition.camera_from_keyframe * map.PoseOf(recognition.keyframe) *
                          map.PoseOf(keyframe).Inverse();
  const double share = map.keyframe(keyframe).KnowsScale() ? kDriftShare : kDriftShareWithoutScale;
  const auto is_drift_over = [&](double metres) {
    return correction.translation.norm() < kLoopSlackMetres + share * metres &&
           correction.AngleRadians() < kLoopSlackRadians + kDriftRadiansPerMetre * metres;
  };
  return is_drift_over(0) || is_drift_over(MetresBetween(map, keyframe, recognition.keyframe));
}

bool Plausibility::AllowsMerge(const Map& map, KeyframeId keyframe,
                               const Recognition& recognition) {
  const IslandId ours = map.keyframe(keyframe).island;
  const IslandId theirs = map.keyframe(recognition.keyframe).island;
  const Correction into_theirs = Correction::Between(
      map.PoseOf(keyframe), recognition.camera_from_keyframe * map.PoseOf(recognition.keyframe),
      recognition.scale);
  // As it would be after the merge. Nothing on a third island.
  const auto pose_of = [&](KeyframeId id) -> std::optional<Pose> {
    const auto [island, pose, growth] = map.Locate(id);
    if (island != ours && island != theirs) return std::nullopt;
    return island == ours ? into_theirs.OfCamera(pose) : pose;
  };
  const auto is_impossible = [&](const Gap& gap) {
    const std::optional<Pose> before = pose_of(gap.before.keyframe);
    const std::optional<Pose> after = pose_of(gap.after.keyframe);
    if (map.Locate(gap.before.keyframe).island == map.Locate(gap.after.keyframe).island) {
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
    if (!a || !b || map.Locate(earlier.a).island != theirs ||
        map.Locate(earlier.b).island != ours) {
      return false;
    }
    const Pose moved = map.PoseOf(keyframe) * map.PoseOf(earlier.b).Inverse();
    return earlier.Residual(*a, *b).norm() < kLoopSlackMetres &&
           (moved.translation.norm() > 2 || moved.rotation(2, 2) < 0);
  };
  if (std::ranges::any_of(doubted_, confirms)) return true;
  if (doubted_.size() == kMaxDoubted) doubted_.erase(doubted_.begin());
  doubted_.push_back({recognition.keyframe, keyframe, recognition.camera_from_keyframe});
  return false;
}

}  // namespace stillmap
