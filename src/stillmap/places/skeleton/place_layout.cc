#include "stillmap/places/skeleton/place_layout.h"

#include <deque>
#include <map>
#include <utility>

#include "stillmap/places/skeleton/thinning.h"

namespace stillmap::places {
namespace {

// Of each voxel on it, the adjacent ones.
using Skeleton = std::map<int, std::vector<int>>;

// In the order in which they are given places.
enum class Kind : std::uint8_t { kBranch, kEnd, kCorner, kStretch };

// For each voxel that can be reached, the index of the start that is the fewest steps away.
std::map<int, int> RegionsOf(const Skeleton& skeleton, std::span<const int> starts) {
  std::map<int, int> regions;
  for (int i = 0; i < std::ssize(starts); ++i) regions[starts[i]] = i;
  for (std::deque<int> queue(starts.begin(), starts.end()); !queue.empty(); queue.pop_front()) {
    for (const int next : skeleton.at(queue.front())) {
      if (regions.emplace(next, regions[queue.front()]).second) queue.push_back(next);
    }
  }
  return regions;
}

Skeleton LargestSkeletonOf(const FreeSpace& space, float robot_radius) {
  const std::vector<bool> is_on = Thin(space, robot_radius);
  Skeleton rest;
  for (int voxel = 0; voxel < space.count(); ++voxel) {
    if (!is_on[voxel]) continue;
    std::vector<int>& adjacent = rest[voxel];
    for (int i = 0; i < kCubeVoxels; ++i) {
      const int other = space.Beside(voxel, StepTo(i));
      if (i != kCubeMiddle && other >= 0 && is_on[other]) adjacent.push_back(other);
    }
  }
  Skeleton largest;
  while (rest.size() > largest.size()) {
    Skeleton part;
    for (const auto& reached : RegionsOf(rest, {&rest.begin()->first, 1})) {
      part.insert(rest.extract(reached.first));
    }
    if (part.size() > largest.size()) largest = std::move(part);
  }
  return largest;
}

// A bend is measured over some voxels, since between neighbours every slope is a staircase.
Kind KindOf(int voxel, const Skeleton& skeleton, const FreeSpace& space) {
  constexpr int kArmVoxels = 4;
  constexpr float kCosineOfACorner = -0.75F;
  const std::vector<int>& adjacent = skeleton.at(voxel);
  if (adjacent.size() != 2) return adjacent.size() > 2 ? Kind::kBranch : Kind::kEnd;
  const auto arm = [&](int at) -> Eigen::Vector3f {
    for (int steps = 1, last = voxel; steps < kArmVoxels && skeleton.at(at).size() == 2; ++steps) {
      const std::vector<int>& both = skeleton.at(at);
      last = std::exchange(at, both[both[0] == last ? 1 : 0]);
    }
    return (space.CentreOf(at) - space.CentreOf(voxel)).normalized();
  };
  return arm(adjacent[0]).dot(arm(adjacent[1])) > kCosineOfACorner ? Kind::kCorner : Kind::kStretch;
}

std::vector<int> ChooseVoxels(const Skeleton& skeleton, const FreeSpace& space, float robot_radius,
                              float spacing) {
  constexpr float kSpacingsAlongAStretch = 1.3F;
  // Twigs run into every corner, from where a camera sees only walls.
  constexpr float kElbowRoomMetres = 0.25F;
  std::vector<std::tuple<Kind, float, int>> candidates;
  float most_room = 0;
  for (const auto& [voxel, adjacent] : skeleton) {
    candidates.emplace_back(KindOf(voxel, skeleton, space), -space.Clearance(voxel), voxel);
    most_room = std::max(most_room, space.Clearance(voxel));
  }
  std::ranges::sort(candidates);
  std::vector<int> chosen;
  for (const auto& candidate : candidates) {
    const int voxel = std::get<int>(candidate);
    const float apart =
        spacing * (std::get<Kind>(candidate) == Kind::kStretch ? kSpacingsAlongAStretch : 1);
    const auto covers = [&](int other) {
      return (space.CentreOf(other) - space.CentreOf(voxel)).norm() < apart &&
             space.Sees(other, voxel);
    };
    if (space.Clearance(voxel) >= std::min(robot_radius + kElbowRoomMetres, most_room) &&
        std::ranges::none_of(chosen, covers)) {
      chosen.push_back(voxel);
    }
  }
  return chosen;
}

// Pairs of places whose stretches of the skeleton meet, each with a voxel where they do.
std::map<std::pair<int, int>, int> MeetingsOf(const Skeleton& skeleton,
                                              std::span<const int> chosen) {
  const std::map<int, int> regions = RegionsOf(skeleton, chosen);
  std::map<std::pair<int, int>, int> meetings;
  for (const auto& [voxel, adjacent] : skeleton) {
    for (const int other : adjacent) {
      const std::pair pair(regions.at(voxel), regions.at(other));
      if (pair.first >= pair.second) continue;
      meetings.emplace(pair, voxel == chosen[pair.first] ? other : voxel);
    }
  }
  return meetings;
}

}  // namespace

std::vector<Place> PlacesIn(const FreeSpace& space, float robot_radius, float spacing_metres) {
  // Those that adjoin by so many hops need no place between them.
  constexpr int kMaxDetourHops = 3;
  constexpr float kSpacingsToAdjoin = 2;
  const Skeleton skeleton = LargestSkeletonOf(space, robot_radius);
  std::vector<int> chosen = ChooseVoxels(skeleton, space, robot_radius, spacing_metres);
  for (;;) {
    std::ranges::sort(chosen);
    std::vector<Place> places;
    places.reserve(chosen.size());
    for (const int voxel : chosen) places.push_back({space.CentreOf(voxel)});
    const auto meetings = MeetingsOf(skeleton, chosen);
    for (int a = 0; a < std::ssize(chosen); ++a) {
      for (int b = a + 1; b < std::ssize(chosen); ++b) {
        const float metres = (space.CentreOf(chosen[a]) - space.CentreOf(chosen[b])).norm();
        const bool is_near =
            metres < kSpacingsToAdjoin * spacing_metres || meetings.contains({a, b});
        if (is_near && space.Sees(chosen[a], chosen[b])) Join(a, b, places);
      }
    }
    const auto gap = std::ranges::find_if(meetings, [&](const auto& meeting) {
      const auto holds_other = [&](const std::vector<int>& ring) {
        return std::ranges::count(ring, meeting.first.second) > 0;
      };
      return !std::ranges::binary_search(chosen, meeting.second) &&
             std::ranges::none_of(RingsAround(meeting.first.first, places, kMaxDetourHops),
                                  holds_other);
    });
    if (gap == meetings.end()) return places;
    chosen.push_back(gap->second);
  }
}

}  // namespace stillmap::places
