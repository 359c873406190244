#include "stillmap/io/database.h"
#include "stillmap/io/file.h"
#include "stillmap/map/map_edits.h"
#include "stillmap/map/map_reader.h"
#include "stillmap/map/map_writer.h"
#include "support/checks.h"
#include "support/imu_samples.h"
#include "support/random.h"
#include "support/runs.h"
#include "support/scratch_folder.h"

namespace stillmap::test {
namespace {

class MapFile : public testing::Test {
 protected:
  const Scene scene = MakeRoom(41);
  Map map = RunOn(scene, 25).map;
  const ScratchFolder folder;
  const std::filesystem::path path = folder.path() / "file:a?b.stillmap";
  MapWriter writer{path, scene.sensor.camera};
};

void ExpectSameKeyframe(const Map& stored, KeyframeId stored_id, const Map& map, KeyframeId id) {
  const Keyframe& read = stored.graph.keyframe(stored_id);
  const Keyframe& written = map.graph.keyframe(id);
  const KeyframeView& read_view = stored.views.at(stored_id);
  const KeyframeView& view = map.views.at(id);
  EXPECT_LT(Distance(read.shot.camera_from_world, written.shot.camera_from_world), 1e-12);
  EXPECT_TRUE(read.shot.sweep == written.shot.sweep && read.velocity == written.velocity);
  EXPECT_EQ(read.time, written.time);
  EXPECT_TRUE(read_view.images->pyramid == view.images->pyramid);
  EXPECT_EQ(stored.landmarks.SeenBy(stored_id).size(), map.landmarks.SeenBy(id).size());
  EXPECT_TRUE(std::ranges::equal(read_view.images->rgbd.pixels(), view.images->rgbd.pixels(),
                                 [](const auto& a, const auto& b) {
                                   return a.millimetres == b.millimetres && a.colour == b.colour &&
                                          a.motion == b.motion;
                                 }));
  EXPECT_TRUE(std::ranges::equal(read_view.background.pixels(), view.background.pixels(),
                                 [](const auto& a, const auto& b) {
                                   return std::abs(a.depth - b.depth) < 1e-3 &&
                                          a.IsKnown() == b.IsKnown() && a.colour == b.colour;
                                 }));
}

TEST_F(MapFile, HoldsImagesThatWereReplacedButNoTransientLandmark) {
  writer.Write(map);
  const std::size_t landmarks = ReadMap(path).map.landmarks.SeenBy(0).size();
  KeyframeImages images = *map.views.at(0).images;
  images.rgbd[7].motion = 123;
  map.views.at(0).images = std::make_shared<KeyframeImages>(images);
  map.landmarks.record(map.landmarks.SeenBy(0)[0]).is_transient = true;
  writer.Write(map);
  const Map read = ReadMap(path).map;
  EXPECT_EQ(read.views.at(0).images->rgbd[7].motion, 123);
  EXPECT_EQ(read.landmarks.SeenBy(0).size(), landmarks - 1);
}

TEST_F(MapFile, HoldsAllOfAMapAfterASaveThatBuildsOnTheLast) {
  ASSERT_GT(map.graph.keyframes().size(), 2);
  writer.Write(map);
  RemoveKeyframe(map, 1, 0);
  map.views[map.graph.AddKeyframe({.map_id = 5, .visit = 2})] = map.views.at(2);
  writer.Write(map);

  const StoredMap stored = ReadMap(path);
  EXPECT_EQ(stored.camera.value().intrinsics().k2, scene.sensor.camera.intrinsics().k2);
  ASSERT_EQ(stored.map.graph.keyframes().size(), map.graph.keyframes().size());
  KeyframeId next = 0;
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    ExpectSameKeyframe(stored.map, next++, map, id);
  }
  EXPECT_THAT(stored.map.graph.MapIds(), testing::ElementsAre(0, 1));
  EXPECT_EQ(stored.map.graph.keyframe(next - 1).visit, 2);
  ASSERT_EQ(stored.map.graph.links().size(), map.graph.links().size());
  EXPECT_TRUE(stored.map.graph.links()[0].information == map.graph.links()[0].information);
  for (LandmarkId id = 0, count = 0; id < map.landmarks.id_bound(); ++id) {
    if (!map.landmarks.Has(id)) continue;
    const Landmark& written = map.landmarks[id];
    const Landmark& read = stored.map.landmarks[count++];
    ASSERT_TRUE(read.position == written.position && read.colour == written.colour &&
                read.record.hits == written.record.hits);
    ASSERT_TRUE(read.sightings.back().observation.ray_whitening.isApprox(
        written.sightings.back().observation.ray_whitening, 1e-6));
  }
}

TEST_F(MapFile, HoldsTheLensTheScaleGuessesAndInertia) {
  Scene mono = WithRig(scene, CameraKind::kMono, false);
  mono.world_from_camera = Tumbling;
  map = RunOn(mono, 25).map;
  const Preintegration preintegrated =
      StreamOf(Tumbling, 1).Integrate(Time(), FromSeconds(0.4), TypicalBias());
  const InertialState state{{1, 2, 3}, {0, 9, 1}, TypicalBias()};
  SetImuExtrinsics(map, TypicalImuExtrinsics());
  map.graph.SetInertia(1, {state, preintegrated});
  const Intrinsics lens{150, 150, 160, 120, 0.01, 0, 0, 0, 0, 0.001, 0, 0, Lens::kFisheye};
  MapWriter(path, Camera(lens, 320, 240)).Write(map);

  const StoredMap stored = ReadMap(path);
  EXPECT_TRUE(stored.camera.value().intrinsics() == lens);
  EXPECT_FALSE(stored.map.graph.keyframe(0).KnowsScale());
  EXPECT_TRUE(stored.map.landmarks[0].sightings[0].observation.depth_is_guess);
  EXPECT_LT(Distance(stored.map.camera.camera_from_imu, TypicalImuExtrinsics()), 1e-12);
  const Inertia inertia = stored.map.graph.keyframe(1).inertia.value();
  EXPECT_TRUE(inertia.state.velocity == state.velocity && inertia.state.gravity == state.gravity &&
              inertia.state.bias == state.bias);
  const Preintegration read = inertia.preintegrated.value();
  EXPECT_LT(
      Distance({read.rotation, read.position}, {preintegrated.rotation, preintegrated.position}),
      1e-12);
  EXPECT_TRUE(read.seconds == preintegrated.seconds && read.velocity == preintegrated.velocity &&
              read.bias == preintegrated.bias && read.by_bias == preintegrated.by_bias &&
              read.covariance == preintegrated.covariance &&
              read.bias_variance == preintegrated.bias_variance);
}

TEST_F(MapFile, NamesWhatIsWrongInsideIt) {
  const std::vector<std::pair<std::string, std::string>> faults = {
      {"UPDATE keyframes SET x = 1e999", "\"x\" is invalid"},
      {"UPDATE keyframes SET qw = 3", "unit length"},
      {"UPDATE keyframes SET background = x'00'", "wrong size"},
      {"UPDATE keyframes SET map = id", "separate maps are joined"},
      {"DELETE FROM keyframes WHERE id = 1", "a keyframe is missing"},
      {"DELETE FROM images WHERE keyframe = 1", "\"keyframe\" is invalid"},
      {"UPDATE images SET depth = grey", "another size or kind"},
      {"UPDATE landmarks SET sightings = zeroblob(52)", "a sighting is invalid"},
      {"UPDATE camera SET fx = 0", "is damaged"},
      {"UPDATE keyframes SET scale = 3", "\"scale\" is invalid"},
      {"DELETE FROM camera", "it has no camera"},
      {"DELETE FROM imu", "no extrinsics"},
      {"DROP TABLE links", "no such table: links"},
      {"PRAGMA user_version = 6", "newer than"}};
  for (const auto& [sql, words] : faults) {
    MapWriter(path, scene.sensor.camera).Write(map);
    Database(path, Database::Access::kDraft).Execute(sql);
    EXPECT_THAT([&] { ReadMap(path); }, RefusesWith(words)) << sql;
  }
}

TEST_F(MapFile, RandomDamageIsRefusedOrHarmless) {
  writer.Write(map);
  std::string whole;
  ReadFile(path, 1 << 30, whole);
  Random random;
  int refused = 0;
  for (int round = 0; round < 100; ++round) {
    std::string bytes = whole;
    for (int i = 0; i < 3; ++i) {
      bytes[random.Integer(0, round % 2 == 0 ? 60'000 : static_cast<int>(bytes.size()) - 1)] ^=
          0x55;
    }
    try {
      ReadMap(folder.Write("damaged", bytes));
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 20);
}

}  // namespace
}  // namespace stillmap::test
