#include "support/checks.h"
#include "support/runs.h"

namespace stillmap::test {
namespace {

constexpr int kFreezeBegin = 20;
constexpr int kFreezeEnd = 35;
constexpr int kFreezeRunFrames = 50;

Scene Gliding(CameraKind cameras, bool imu) {
  Scene scene = WithRig(MakeRoom(61), cameras, imu);
  scene.world_from_camera = [](double t) { return LookFrom({0.5 * t - 0.4, 0, 0.2 * t}, 0); };
  return scene;
}

// From kFreezeBegin to kFreezeEnd, `repeat` puts parts of the frame before into each one.
Alteration Freezing(const std::function<void(const Frame& held, Frame&)>& repeat) {
  return [repeat, held = Frame()](int index, Frame& frame) mutable {
    if (index == kFreezeBegin - 1) held = frame;
    if (index >= kFreezeBegin && index < kFreezeEnd) repeat(held, frame);
  };
}

void RepeatAll(const Frame& held, Frame& frame) {
  const Time time = frame.time;
  frame = held;
  frame.time = time;
}

long TrackedWhileFrozen(const Outcome& outcome) {
  return std::ranges::count(
      std::span(outcome.result.frames).subspan(kFreezeBegin, kFreezeEnd - kFreezeBegin),
      TrackingState::kTracked, &FrameStatus::state);
}

TEST(Freeze, ACameraThatRepeatsItsFrameOnTheMoveIsNotTracked) {
  for (const CameraKind cameras : {CameraKind::kRgbd, CameraKind::kStereo}) {
    const Outcome outcome =
        RunOn(Gliding(cameras, false), kFreezeRunFrames, {}, Freezing(RepeatAll));
    EXPECT_EQ(TrackedWhileFrozen(outcome), 0);
    EXPECT_EQ(outcome.result.frames.back().state, TrackingState::kTracked);
    EXPECT_LT(outcome.error_metres, 0.03);
  }
}

TEST(Freeze, OneStreamThatRepeatsGivesNoWrongPose) {
  const auto colour = [](const Frame& held, Frame& frame) { frame.colour = held.colour; };
  const auto depth = [](const Frame& held, Frame& frame) { frame.depth = held.depth; };
  const auto right = [](const Frame& held, Frame& frame) { frame.right = held.right; };
  const auto error = [](CameraKind cameras, const Alteration& alter) {
    return RunOn(Gliding(cameras, false), kFreezeRunFrames, {}, alter).error_metres;
  };
  EXPECT_LT(error(CameraKind::kRgbd, Freezing(colour)), 0.03);
  EXPECT_LT(error(CameraKind::kRgbd, Freezing(depth)), 0.03);
  EXPECT_LT(error(CameraKind::kStereo, Freezing(right)), 0.03);
}

TEST(Freeze, ACameraThatBrakesAndRestsStaysTrackedThoughItsFramesRepeat) {
  Scene scene = MakeRoom(62);
  scene.world_from_camera = [](double t) {
    const double to_halt = std::max((kFreezeBegin - 1) * kInterval - t, 0.0);
    const double since_start = std::max(t - kFreezeEnd * kInterval, 0.0);
    return LookFrom({since_start * since_start - to_halt * to_halt, 0, 0}, 0);
  };
  const Outcome outcome = RunOn(scene, kFreezeRunFrames, {}, Freezing(RepeatAll));
  EXPECT_EQ(outcome.tracked_share, 1);
}

TEST(Freeze, ACameraThatFrozeAtRestLosesThoseFramesOnceItTurnsUpElsewhere) {
  Scene scene = MakeRoom(63);
  scene.world_from_camera = [](double t) {
    const double to_halt = std::max((kFreezeBegin - 1) * kInterval - t, 0.0);
    return LookFrom({t < (kFreezeEnd - 1) * kInterval ? -to_halt * to_halt : 0.2, 0, 0}, 0);
  };
  EXPECT_EQ(TrackedWhileFrozen(RunOn(scene, kFreezeRunFrames, {}, Freezing(RepeatAll))), 0);
}

}  // namespace
}  // namespace stillmap::test
