#include "stillmap/objects/object_mapper.h"

#include <gmock/gmock.h>

#include "stillmap/map/map_edits.h"
#include "stillmap/map/map_reader.h"
#include "stillmap/map/map_writer.h"
#include "stillmap/objects/object_list.h"
#include "support/scratch_folder.h"
#include "support/true_masks.h"

namespace stillmap::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

// Frames come with true poses, and each is tied to a keyframe of its own.
class ObjectMap : public testing::Test {
 protected:
  ObjectMap() {
    scene.boxes.resize(1);
    scene.boxes.push_back(StillBox({0.45, 0.9, 0.45}, first_chair));
    scene.boxes.push_back(StillBox({0.45, 0.9, 0.45}, second_chair));
  }

  // From a circle round the chairs. The map believes the camera to be off by `drift`.
  void Look(double radians, const std::map<int, int>& detected = {{1, 0}, {2, 0}},
            const Pose& drift = {}) {
    const Pose pose =
        LookFrom({-2.2 * std::sin(radians), -0.2, 1 - 2.2 * std::cos(radians)}, radians, 0.35);
    scene.world_from_camera = [=](double) { return Pose(pose); };
    const Frame frame = Render(scene, seconds += 0.3);
    const RgbdImage rgbd = SampleRgbd(grid, frame.colour, {scene.sensor, frame, Vector6d::Zero()});
    const Image<float> depths = DepthsOf(rgbd);
    auto images =
        std::make_shared<KeyframeImages>(KeyframeImages{ViewOf(scene, grid, frame).pyramid, rgbd});
    const KeyframeId id = map.graph.AddKeyframe({.shot = {(drift * pose).Inverse()}});
    map.views[id] = {images, {grid.width(), grid.height()}};
    const Detections detections = TrueDetections(scene, seconds, detected);
    mapper.Update(map,
                  {frame.time, id, drift * pose, rgbd, detections,
                   FindObjectSightings(detections, classes, rgbd, {grid.finer(), depths, {}})});
  }

  void LookThrice(double radians, const std::map<int, int>& detected = {{1, 0}, {2, 0}},
                  const Pose& drift = {}) {
    for (int i = 0; i < 3; ++i) Look(radians + 0.02 * i, detected, drift);
  }

  std::vector<std::string> Names() const {
    std::vector<std::string> names;
    for (const ListedObject& object : ListObjects(map)) names.push_back(object.name);
    return names;
  }

  const Eigen::Vector3d first_chair{-0.33, 0.75, 1};
  const Eigen::Vector3d second_chair{0.33, 0.75, 1};
  Scene scene = MakeRoom();
  const Grid grid{scene.sensor.camera};
  const std::vector<ClassUse> classes = {{"chair", false, true}, {"potted plant", false, true}};
  Map map;
  ObjectMapper mapper{grid.finer(), classes};
  double seconds = 0;
};

TEST_F(ObjectMap, HoldsTwoNeighboursOnceEachAfterAWalkRoundThem) {
  for (int step = 0; step < 21; ++step) Look(0.3 * step);
  mapper.Finish(map);
  ASSERT_THAT(Names(), ElementsAre("chair_1", "chair_2"));
  const std::vector<ListedObject> objects = ListObjects(map);
  EXPECT_LT((objects[0].position - first_chair).norm(), 0.08);
  EXPECT_LT((objects[1].position - second_chair).norm(), 0.08);
  EXPECT_NEAR(objects[0].radius, (0.9 + 0.45) / 4, 0.06);
}

TEST_F(ObjectMap, DoesNotBelieveAGlimpse) {
  Look(0);
  Look(0.02);
  mapper.Finish(map);
  EXPECT_THAT(map.objects, IsEmpty());
}

TEST_F(ObjectMap, TakesTheClassThatMostViewsVoteFor) {
  LookThrice(0, {{1, 1}});
  EXPECT_THAT(Names(), ElementsAre("potted_plant_1"));
  for (int i = 0; i < 3; ++i) LookThrice(0.1, {{1, 0}});
  ASSERT_THAT(Names(), ElementsAre("chair_1"));
  EXPECT_DOUBLE_EQ(ListObjects(map)[0].class_share, 0.75);
}

TEST_F(ObjectMap, RemovesOnlyWhatIsSeenToBeGone) {
  LookThrice(0);
  for (int i = 0; i < 10; ++i) LookThrice(0, {});
  scene.boxes[1] = StillBox({2, 2.6, 0.1}, {0, 0, 0});
  LookThrice(0, {});
  EXPECT_THAT(Names(), ElementsAre("chair_1", "chair_2"));
  scene.boxes[1] = StillBox({0.1, 0.1, 0.1}, {0, 0, -3});
  LookThrice(0, {});
  EXPECT_THAT(Names(), ElementsAre("chair_2"));
}

TEST_F(ObjectMap, RemovesWhatIsTooFlatForDepthOnceItGoesUndetected) {
  scene.boxes[1] = StillBox({0.4, 0.03, 0.4}, {-0.33, 1.185, 1});
  LookThrice(0, {{1, 0}});
  scene.boxes[1] = StillBox({0.1, 0.1, 0.1}, {0, 0, -3});
  LookThrice(0, {});
  EXPECT_THAT(Names(), ElementsAre("chair_1"));
  for (int i = 0; i < 8; ++i) LookThrice(0, {});
  EXPECT_THAT(Names(), IsEmpty());
}

TEST_F(ObjectMap, ALoopMovesAnObjectOntoItsDuplicate) {
  const Pose drift{.translation = {6, 0, 0}};
  LookThrice(0, {{1, 0}});
  LookThrice(0.3, {{1, 0}}, drift);
  ASSERT_THAT(Names(), ElementsAre("chair_1", "chair_2"));
  Deform(map, {{3, {drift}}, {4, {drift}}, {5, {drift}}});
  EXPECT_LT((ListObjects(map)[1].position - first_chair).norm(), 0.25);
  mapper.Finish(map);
  ASSERT_THAT(Names(), ElementsAre("chair_1"));
  EXPECT_EQ(ListObjects(map)[0].sightings, 6);
}

TEST_F(ObjectMap, OutlastsItsKeyframesInMemoryAndInTheFile) {
  LookThrice(0);
  const std::vector<ListedObject> before = ListObjects(map);
  RemoveKeyframe(map, 1, 0);
  RemoveKeyframe(map, 2, 0);
  const Correction correction{Pose::FromStep(Vector6d::Constant(0.3))};
  MoveMap(map, 0, correction);
  const ScratchFolder folder;
  MapWriter(folder.path() / "map", scene.sensor.camera).Write(map);
  const std::vector<ListedObject> after = ListObjects(ReadMap(folder.path() / "map").map);
  ASSERT_EQ(after.size(), 2);
  for (int i = 0; i < 2; ++i) {
    EXPECT_EQ(after[i].name, before[i].name);
    EXPECT_LT((after[i].position - correction.OfPoint(before[i].position)).norm(), 1e-3);
    EXPECT_LT((after[i].viewpoint - correction.OfPoint(before[i].viewpoint)).norm(), 0.1);
  }
  RemoveMap(map, 0);
  EXPECT_THAT(map.objects, IsEmpty());
}

}  // namespace
}  // namespace stillmap::test
