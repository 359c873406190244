#include "stillmap/map/map.h"

#include <algorithm>

#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

KeyframeId AddKeyframe(Map& map, const Pose& pose = {}) {
  return map.AddKeyframe({pose}, Vector6d::Zero(), {});
}

Sighting From(KeyframeId keyframe) { return {keyframe, Eigen::Vector2d::Zero(), {}}; }

void ExpectMutualLinks(const Map& map) {
  std::size_t links = 0;
  for (const auto& [id, keyframe] : map.keyframes()) links += keyframe.landmarks.size();
  for (LandmarkId id = 0; id < map.landmark_id_bound(); ++id) {
    for (const Sighting& sighting : map.landmark(id).sightings) {
      ASSERT_EQ(std::ranges::count(map.keyframe(sighting.keyframe).landmarks, id), 1);
      --links;
    }
  }
  ASSERT_EQ(links, 0);
}

TEST(Map, KeepsLinksMutualThroughRandomEdits) {
  Random random;
  Map map;
  for (int round = 0; round < 60; ++round) {
    const KeyframeId newest = AddKeyframe(map);
    for (LandmarkId id = 0; id < map.landmark_id_bound(); ++id) {
      if (map.HasLandmark(id) && random.Integer(0, 2) == 0) map.AddSighting(id, From(newest));
      if (random.Integer(0, 3) == 0) map.RemoveLandmark(id);
      if (random.Integer(0, 9) == 0) map.RemoveSighting(id, random.Integer(0, newest));
    }
    for (int i = 0; i < 10; ++i) map.AddLandmark(Eigen::Vector3d::Zero(), {}, From(newest));
    if (round % 3 == 2) map.RemoveKeyframe(newest - 1, newest);
    ExpectMutualLinks(map);
  }
  EXPECT_LT(map.landmark_id_bound(), 80) << "ids are not reused";
}

TEST(Map, ARemovedKeyframeFollowsItsHeirs) {
  Random random;
  Map map;
  const std::array poses = {random.NextPose(1, 1), random.NextPose(1, 1), random.NextPose(1, 1)};
  for (const Pose& pose : poses) AddKeyframe(map, pose);
  map.RemoveKeyframe(0, 1);
  map.RemoveKeyframe(1, 2);
  const Pose shift = random.NextPose(1, 1);
  map.SetShot(2, {poses[2] * shift});
  EXPECT_LT(Distance(map.PoseOf(0), poses[0] * shift), 1e-12);
}

TEST(Map, RanksNeighboursBySharedLandmarks) {
  Map map;
  for (int i = 0; i < 4; ++i) AddKeyframe(map);
  for (const KeyframeId other : {0, 1, 1, 0, 1}) {
    map.AddSighting(map.AddLandmark(Eigen::Vector3d::Zero(), {}, From(other)), From(3));
  }
  EXPECT_THAT(map.Neighbours(3), testing::ElementsAre(1, 0));
}

}  // namespace
}  // namespace stillmap::test
