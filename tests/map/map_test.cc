#include "stillmap/map/map.h"

#include <algorithm>

#include "stillmap/map/map_edits.h"
#include "stillmap/map/neighbourhood.h"
#include "support/checks.h"
#include "support/imu_samples.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

KeyframeId AddKeyframe(Map& map, const Pose& pose = {}) {
  return map.graph.AddKeyframe({.shot = {pose}});
}

Sighting From(KeyframeId keyframe) { return {keyframe, Eigen::Vector2d::Zero(), {}}; }

void ExpectMutualLinks(const Map& map) {
  std::size_t links = 0;
  for (const auto& [id, keyframe] : map.graph.keyframes()) links += map.landmarks.SeenBy(id).size();
  for (LandmarkId id = 0; id < map.landmarks.id_bound(); ++id) {
    for (const Sighting& sighting : map.landmarks[id].sightings) {
      ASSERT_EQ(std::ranges::count(map.landmarks.SeenBy(sighting.keyframe), id), 1);
      --links;
    }
  }
  ASSERT_EQ(links, 0);
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    std::map<KeyframeId, int> counted;
    for (const LandmarkId seen : map.landmarks.SeenBy(id)) {
      for (const Sighting& sighting : map.landmarks[seen].sightings) ++counted[sighting.keyframe];
    }
    counted.erase(id);
    std::map<KeyframeId, int> kept;
    for (const auto& [other, shared] : map.landmarks.covisible(id)) kept[other] = shared;
    ASSERT_EQ(kept, counted);
  }
}

TEST(Map, KeepsLinksMutualThroughRandomEdits) {
  Random random;
  Map map;
  for (int round = 0; round < 60; ++round) {
    const KeyframeId newest = AddKeyframe(map);
    for (LandmarkId id = 0; id < map.landmarks.id_bound(); ++id) {
      if (map.landmarks.Has(id) && random.Integer(0, 2) == 0) {
        map.landmarks.AddSighting(id, From(newest));
      }
      if (random.Integer(0, 3) == 0) map.landmarks.Remove(id);
      if (random.Integer(0, 9) == 0) map.landmarks.RemoveSighting(id, random.Integer(0, newest));
    }
    for (int i = 0; i < 10; ++i) map.landmarks.Add(Eigen::Vector3d::Zero(), {}, From(newest));
    if (round % 3 == 2) RemoveKeyframe(map, newest - 1, newest);
    ExpectMutualLinks(map);
  }
  EXPECT_LT(map.landmarks.id_bound(), 80) << "ids are not reused";
}

TEST(Map, ARemovedKeyframeFollowsItsHeirs) {
  Random random;
  Map map;
  const std::array poses = {random.NextPose(1, 1), random.NextPose(1, 1), random.NextPose(1, 1)};
  for (const Pose& pose : poses) AddKeyframe(map, pose);
  RemoveKeyframe(map, 0, 1);
  RemoveKeyframe(map, 1, 2);
  const Pose shift = random.NextPose(1, 1);
  map.graph.SetShot(2, {poses[2] * shift});
  EXPECT_LT(Distance(map.graph.PoseOf(0), poses[0] * shift), 1e-12);
}

TEST(Map, LinksOutliveAKeyframe) {
  Random random;
  Map map;
  for (int i = 0; i < 4; ++i) AddKeyframe(map, random.NextPose(1, 1));
  for (const auto& [a, b] : {std::pair(0, 1), {1, 2}, {1, 3}, {2, 3}}) {
    map.graph.AddLink({a, b, map.graph.PoseOf(b) * map.graph.PoseOf(a).Inverse()});
  }
  RemoveKeyframe(map, 1, 2);
  ASSERT_EQ(map.graph.links().size(), 2);
  for (const Link& link : map.graph.links()) {
    EXPECT_LT(link.Residual(map.graph.keyframe(link.a).shot.camera_from_world,
                            map.graph.keyframe(link.b).shot.camera_from_world)
                  .norm(),
              1e-12);
  }
}

TEST(Map, MergingAMapMovesAllThatHangsOnIt) {
  Random random;
  Map map;
  AddKeyframe(map);
  for (int i = 0; i < 2; ++i) map.graph.AddKeyframe({.map_id = 1, .shot = {random.NextPose(1, 1)}});
  const LandmarkId id = map.landmarks.Add({1, 2, 3}, {}, From(1));
  RemoveKeyframe(map, 2, 1);
  const Eigen::Vector3d seen = map.graph.PoseOf(2) * map.landmarks[id].position;
  const Pose before = map.graph.PoseOf(1);
  const Pose shift = random.NextPose(1, 1);
  EXPECT_TRUE(map.graph.HoldsPose(1));
  MergeMap(map, 1, 0, shift);
  EXPECT_LT(Distance(map.graph.PoseOf(1), before * shift), 1e-12);
  EXPECT_LT((map.graph.PoseOf(2) * map.landmarks[id].position - seen).norm(), 1e-12);
  EXPECT_EQ(map.graph.Locate(2).map_id, 0);
  EXPECT_FALSE(map.graph.HoldsPose(1));
}

TEST(Neighbourhood, ReachesThreeStepsAndStopsAtWhatIsBarred) {
  Map map;
  for (int i = 0; i < 10; ++i) {
    AddKeyframe(map);
    for (int k = 0; k < 20 && i > 0; ++k) {
      map.landmarks.AddSighting(map.landmarks.Add({0, 0, 1}, {}, From(i - 1)), From(i));
    }
  }
  Neighbourhood first;
  first.Find(map, 0);
  EXPECT_THAT(std::vector(first.ids().begin(), first.ids().end()),
              testing::ElementsAre(0, 1, 2, 3));
  Neighbourhood second;
  second.Find(map, 5, &first);
  EXPECT_THAT(std::vector(second.ids().begin(), second.ids().end()),
              testing::UnorderedElementsAre(4, 5, 6, 7, 8));
}

TEST(Map, RanksNeighboursBySharedLandmarks) {
  Map map;
  for (int i = 0; i < 4; ++i) AddKeyframe(map);
  for (const KeyframeId other : {0, 1, 1, 0, 1}) {
    map.landmarks.AddSighting(map.landmarks.Add(Eigen::Vector3d::Zero(), {}, From(other)), From(3));
  }
  EXPECT_THAT(map.landmarks.Neighbours(3), testing::ElementsAre(1, 0));
}

TEST(Map, RemovedKeyframesFollowChangesOfScale) {
  Random random;
  Map map;
  std::vector<Pose> expected(4);
  for (Pose& pose : expected) AddKeyframe(map, pose = random.NextPose(2, 1));
  for (int id = 3; id >= 0; --id) {
    const Correction correction{random.NextPose(2, 1), random.Uniform(0.3, 3)};
    MoveMap(map, 0, correction);
    for (Pose& pose : expected) pose = correction.OfCamera(pose);
    if (id > 0) RemoveKeyframe(map, id, id - 1);
  }
  for (int id = 0; id < 4; ++id) {
    EXPECT_LT(Distance(map.graph.PoseOf(id), expected[id]), 1e-9);
    EXPECT_NEAR(map.graph.Locate(id).growth, map.graph.keyframe(0).growth, 1e-9);
  }
}

TEST(Map, ARemovedKeyframeHandsItsInertiaOn) {
  const ImuStream stream = StreamOf(Tumbling, 3);
  const auto span = [&](int from, int to) {
    return stream.Integrate(FromSeconds(from), FromSeconds(to), Vector6d::Zero());
  };
  Map map;
  for (int id = 0; id < 3; ++id) {
    map.graph.SetInertia(AddKeyframe(map),
                         {{}, id > 0 ? std::optional(span(id - 1, id)) : std::nullopt});
  }
  RemoveKeyframe(map, 1, 0);
  EXPECT_TRUE(map.graph.keyframe(2).inertia.value().preintegrated.value().position.isApprox(
      span(0, 2).position));
  RemoveKeyframe(map, 0, 2);
  EXPECT_FALSE(map.graph.keyframe(2).inertia.value().preintegrated);
}

}  // namespace
}  // namespace stillmap::test
