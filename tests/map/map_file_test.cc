#include "stillmap/io/database.h"
#include "stillmap/io/file.h"
#include "stillmap/map/map_reader.h"
#include "stillmap/map/map_writer.h"
#include "support/checks.h"
#include "support/felt_motion.h"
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

void ExpectSameKeyframe(const Keyframe& read, const Keyframe& written) {
  EXPECT_LT(Distance(read.shot.camera_from_world, written.shot.camera_from_world), 1e-12);
  EXPECT_TRUE(read.shot.sweep == written.shot.sweep && read.velocity == written.velocity);
  EXPECT_EQ(read.time, written.time);
  EXPECT_TRUE(read.images->pyramid == written.images->pyramid);
  EXPECT_EQ(read.landmarks.size(), written.landmarks.size());
  EXPECT_TRUE(std::ranges::equal(read.images->relief.pixels(), written.images->relief.pixels(),
                                 [](const auto& a, const auto& b) {
                                   return a.millimetres == b.millimetres && a.colour == b.colour &&
                                          a.motion == b.motion;
                                 }));
  EXPECT_TRUE(std::ranges::equal(read.background.pixels(), written.background.pixels(),
                                 [](const auto& a, const auto& b) {
                                   return std::abs(a.depth - b.depth) < 1e-3 &&
                                          a.IsKnown() == b.IsKnown() && a.colour == b.colour;
                                 }));
}

TEST_F(MapFile, HoldsImagesThatWereReplacedButNoTransientLandmark) {
  writer.Write(map);
  const std::size_t landmarks = ReadMap(path).map.keyframe(0).landmarks.size();
  KeyframeImages images = *map.keyframe(0).images;
  images.relief[7].motion = 123;
  map.SetImages(0, images);
  map.record(map.keyframe(0).landmarks[0]).is_transient = true;
  writer.Write(map);
  const Map read = ReadMap(path).map;
  EXPECT_EQ(read.keyframe(0).images->relief[7].motion, 123);
  EXPECT_EQ(read.keyframe(0).landmarks.size(), landmarks - 1);
}

TEST_F(MapFile, HoldsAllOfAMapAfterASaveThatBuildsOnTheLast) {
  ASSERT_GT(map.keyframes().size(), 2);
  writer.Write(map);
  map.RemoveKeyframe(1, 0);
  map.AddKeyframe({.island = 5,
                   .visit = 2,
                   .images = map.keyframe(2).images,
                   .background = map.keyframe(2).background});
  writer.Write(map);

  const StoredMap stored = ReadMap(path);
  EXPECT_EQ(stored.camera.value().intrinsics().k2, scene.sensor.camera.intrinsics().k2);
  ASSERT_EQ(stored.map.keyframes().size(), map.keyframes().size());
  KeyframeId next = 0;
  for (const auto& [id, keyframe] : map.keyframes()) {
    ExpectSameKeyframe(stored.map.keyframe(next++), keyframe);
  }
  EXPECT_THAT(stored.map.Islands(), testing::ElementsAre(0, 1));
  EXPECT_EQ(stored.map.keyframe(next - 1).visit, 2);
  ASSERT_EQ(stored.map.links().size(), map.links().size());
  EXPECT_TRUE(stored.map.links()[0].information == map.links()[0].information);
  for (LandmarkId id = 0, count = 0; id < map.landmark_id_bound(); ++id) {
    if (!map.HasLandmark(id)) continue;
    const Landmark& written = map.landmark(id);
    const Landmark& read = stored.map.landmark(count++);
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
  const Preintegration felt =
      StreamOf(Tumbling, 1).Integrate(Time(), FromSeconds(0.4), TypicalBias());
  const InertialState state{{1, 2, 3}, {0, 9, 1}, TypicalBias()};
  map.SetImuMount(TypicalImuMount());
  map.SetInertia(1, {state, felt});
  const Intrinsics lens{150, 150, 160, 120, 0.01, 0, 0, 0, 0, 0.001, 0, 0, Lens::kFisheye};
  MapWriter(path, Camera(lens, 320, 240)).Write(map);

  const StoredMap stored = ReadMap(path);
  EXPECT_TRUE(stored.camera.value().intrinsics() == lens);
  EXPECT_FALSE(stored.map.keyframe(0).KnowsScale());
  EXPECT_TRUE(stored.map.landmark(0).sightings[0].observation.depth_is_guess);
  EXPECT_LT(Distance(stored.map.camera_from_imu(), TypicalImuMount()), 1e-12);
  const Inertia inertia = stored.map.keyframe(1).inertia.value();
  EXPECT_TRUE(inertia.state.velocity == state.velocity && inertia.state.gravity == state.gravity &&
              inertia.state.bias == state.bias);
  const Preintegration read = inertia.felt.value();
  EXPECT_LT(Distance({read.rotation, read.position}, {felt.rotation, felt.position}), 1e-12);
  EXPECT_TRUE(read.seconds == felt.seconds && read.velocity == felt.velocity &&
              read.bias == felt.bias && read.by_bias == felt.by_bias &&
              read.covariance == felt.covariance && read.bias_variance == felt.bias_variance);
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
      {"DELETE FROM imu", "no mount"},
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
