#include "stillmap/robot/sensing/mover_tracker.h"

#include <algorithm>

namespace stillmap::robot {
namespace {

// A stride's two legs are one mover.
constexpr double kGroupMetres = 0.6;
constexpr int kMinFreshPoints = 3;
constexpr double kPlaceSigma = 0.1;
constexpr double kFirstSpeedSigma = 1;
constexpr double kSpeedDensity = 0.8;  // m/s per root second
constexpr double kGateMetres = 0.6;
constexpr double kMovedMetres = 0.3;
constexpr int kSightingsToHaveMoved = 4;
constexpr Time kMaxUnseen = std::chrono::milliseconds(700);

struct Group {
  Vector3d sum = Vector3d::Zero();
  int points = 0;
  int fresh = 0;

  Vector3d Centre() const { return sum / points; }
};

std::vector<Group> GroupsOf(std::span<const Intruder> points) {
  std::vector<Group> groups;
  for (const auto& [position, is_fresh] : points) {
    const Vector3d flat(position.x(), position.y(), 0);
    auto group = std::ranges::find_if(
        groups, [&](const Group& one) { return (one.Centre() - flat).norm() < kGroupMetres; });
    if (group == groups.end()) group = groups.emplace(group);
    group->sum += flat;
    ++group->points;
    group->fresh += is_fresh ? 1 : 0;
  }
  return groups;
}

}  // namespace

void MoverTracker::Track::Correct(const Vector3d& position, Time time) {
  filter.Correct(position, kPlaceSigma);
  last_seen = time;
  has_moved |=
      ++sightings >= kSightingsToHaveMoved && (filter.position - birthplace).norm() > kMovedMetres;
}

void MoverTracker::Update(Time time, std::span<const Intruder> points) {
  std::vector<Group> groups = GroupsOf(points);
  for (Track& track : tracks_) {
    track.filter.Predict(ToSeconds(time - time_), kSpeedDensity);
    // Only what has been seen to move may pause.
    const auto distance_to = [&](const Group& group) {
      return group.fresh > 0 || track.has_moved ? (group.Centre() - track.filter.position).norm()
                                                : kGateMetres;
    };
    const auto nearest = std::ranges::min_element(groups, {}, distance_to);
    if (nearest == groups.end() || distance_to(*nearest) >= kGateMetres) continue;
    track.Correct(nearest->Centre(), time);
    groups.erase(nearest);
  }
  time_ = time;
  std::erase_if(tracks_, [&](const Track& track) { return time - track.last_seen > kMaxUnseen; });
  for (const Group& group : groups) {
    if (group.fresh < kMinFreshPoints) continue;
    tracks_.push_back(
        {SteadyFilter<3>::At(group.Centre(), kPlaceSigma, kFirstSpeedSigma), group.Centre(), time});
  }
}

std::vector<TrackedMover> MoverTracker::At(Time time) const {
  std::vector<TrackedMover> movers;
  for (const Track& track : tracks_) {
    if (time - track.last_seen > kMaxUnseen) continue;
    const auto& [position, velocity, covariance] = track.filter;
    movers.push_back({position + ToSeconds(time - time_) * velocity, velocity, track.has_moved});
  }
  return movers;
}

}  // namespace stillmap::robot
