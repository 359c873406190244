#include <gtest/gtest.h>

#include "stillmap/visual/depth/depth_source.h"
#include "support/true_masks.h"

namespace stillmap::test {
namespace {

constexpr int kPersonBox = 3;

Scene RoomWithSomeoneStanding(CameraKind cameras) {
  Scene scene = WithRig(MakeRoom(3), cameras, false);
  scene.world_from_camera = [](double t) {
    return LookFrom({0.5 * std::sin(2 * t), 0.15 * std::sin(3 * t), 0}, -0.1 * std::sin(2 * t));
  };
  scene.boxes.push_back(Walker({0.1, 0.3, 1.8}, 100, 0));
  return scene;
}

Outcome RunWithNetwork(const Scene& scene, int frames, CameraOptions options,
                       Alteration masks = {}) {
  const auto segmenter = std::make_shared<ScriptedSegmenter>();
  options.segmenter = segmenter;
  options.classes = {{"person", true}};
  if (!masks) masks = WithTrueMasks(scene, {{kPersonBox, 0}});
  return RunOn(scene, frames, options, segmenter->Teach(masks));
}

struct Traces {
  int landmarks = 0;
  int rgbd_pixels = 0;
};

// What the keyframes hold as still where they truly saw the person.
Traces TracesOfPerson(const Scene& scene, const Map& map) {
  const Grid grid = GridOf(scene.sensor);
  Traces traces;
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    const GreyImage boxes = RenderBoxIndices(scene, ToSeconds(keyframe.time));
    const auto is_on_person = [&](const Eigen::Vector2d& pixel) {
      const Eigen::Vector2i whole = pixel.array().round().cast<int>();
      return boxes(whole.x(), whole.y()) == kPersonBox;
    };
    for (const LandmarkId seen : map.landmarks.SeenBy(id)) {
      const Sighting& anchor = map.landmarks[seen].sightings[0];
      if (anchor.keyframe == id && is_on_person(anchor.pixel)) ++traces.landmarks;
    }
    const RgbdImage rgbd =
        WithHindsight(grid, map.views.at(id).images->rgbd, map.views.at(id).background);
    for (int i = 0; i < rgbd.size(); ++i) {
      const Eigen::Vector2d pixel = grid.finer().PixelOf(i % rgbd.width(), i / rgbd.width());
      // Along an outline, stereo may give the wall's depth, which then maps the wall.
      if (rgbd[i].motion < 128 && rgbd[i].Depth() < 2.5 && is_on_person(pixel)) {
        ++traces.rgbd_pixels;
      }
    }
  }
  return traces;
}

TEST(Prior, WithoutItSomeoneWhoStandsIsMapped) {
  const Scene scene = RoomWithSomeoneStanding(CameraKind::kRgbd);
  const Traces traces = TracesOfPerson(scene, RunOn(scene, 15).map);
  EXPECT_GT(traces.landmarks, 30);
  EXPECT_GT(traces.rgbd_pixels, 1000);
}

class PriorInEachRig : public testing::TestWithParam<std::tuple<CameraKind, MotionMode>> {};

INSTANTIATE_TEST_SUITE_P(
    , PriorInEachRig,
    testing::Combine(testing::Values(CameraKind::kRgbd, CameraKind::kStereo, CameraKind::kMono),
                     testing::Values(MotionMode::kWeighted, MotionMode::kMask)));

TEST_P(PriorInEachRig, KeepsSomeoneWhoStandsOutOfTheMap) {
  const auto [cameras, mode] = GetParam();
  const Scene scene = RoomWithSomeoneStanding(cameras);
  const Outcome outcome = RunWithNetwork(scene, 45, {mode});
  EXPECT_GT(outcome.tracked_share, cameras == CameraKind::kMono ? 0.5 : 0.99);
  EXPECT_LT(outcome.aligned_error_metres, 0.01);
  EXPECT_GT(outcome.result.points.size(), 50);
  const Traces traces = TracesOfPerson(scene, outcome.map);
  EXPECT_EQ(traces.landmarks, 0);
  EXPECT_EQ(traces.rgbd_pixels, 0);
}

TEST(Prior, TakesOutSomeoneWhomTheNetworkMissedAtFirst) {
  Scene scene = RoomWithSomeoneStanding(CameraKind::kRgbd);
  // Only what a later mask covers can go, so the camera keeps its height.
  scene.world_from_camera = MakeRoom(3).world_from_camera;
  const Outcome outcome = RunWithNetwork(scene, 45, {}, [&](int index, Frame& frame) {
    if (index > 20) WithTrueMasks(scene, {{kPersonBox, 0}})(index, frame);
  });
  const Traces traces = TracesOfPerson(scene, outcome.map);
  EXPECT_LT(traces.landmarks, 3);
  EXPECT_LT(traces.rgbd_pixels, 300);
}

TEST(Prior, TracksOnWhatIsMaskedWhereMasksAloneCannot) {
  Scene scene = MakeRoom(4);
  scene.boxes.push_back(StillBox({0.3, 2.6, 3}, {1.05, 0, 0}));
  scene.world_from_camera = [](double t) { return LookFrom({0, 0, 0.1 * t}, std::min(t, 1.57)); };
  const Outcome with_prior = RunWithNetwork(scene, 70, {});
  EXPECT_EQ(with_prior.tracked_share, 1);
  EXPECT_LT(with_prior.error_metres, 0.03);
  EXPECT_EQ(TracesOfPerson(scene, with_prior.map).landmarks, 0);
  EXPECT_LT(RunWithNetwork(scene, 70, {MotionMode::kMask}).tracked_share, 0.7);
}

TEST(Prior, SegmentsFewFramesAndGivesTheSameResultOnAnyThread) {
  Scene scene = MakeRoom(5);
  scene.boxes.push_back(Walker({-0.3, 0.3, 1.6}, 0.5, 0.6));
  const SlamResult alone = RunWithNetwork(scene, 45, {.segmenter_has_thread = false}).result;
  const SlamResult beside = RunWithNetwork(scene, 45, {}).result;
  EXPECT_GE(alone.frames_labelled, alone.keyframes);
  EXPECT_LT(alone.frames_labelled, 12);
  EXPECT_TRUE(std::ranges::equal(alone.live_trajectory.poses, beside.live_trajectory.poses,
                                 [](const StampedPose& a, const StampedPose& b) {
                                   return a.world_from_sensor.translation ==
                                          b.world_from_sensor.translation;
                                 }));
}

}  // namespace
}  // namespace stillmap::test
