// Counts every call of malloc, which Eigen uses directly, so it needs a program of its own.

#include <gtest/gtest.h>

#include <atomic>
#include <cstddef>

#include "stillmap/visual/camera_frontend.h"
#include "support/runs.h"

namespace {
std::atomic<long> allocations = 0;
}  // namespace

// NOLINTBEGIN(readability-identifier-naming): the linker's names.
extern "C" void* __libc_malloc(std::size_t size);
extern "C" void* malloc(std::size_t size) {
  ++allocations;
  return __libc_malloc(size);
}
// NOLINTEND(readability-identifier-naming)

namespace stillmap::test {
namespace {

class Allocation : public testing::TestWithParam<CameraKind> {};

INSTANTIATE_TEST_SUITE_P(, Allocation, testing::Values(CameraKind::kRgbd, CameraKind::kStereo));

TEST_P(Allocation, OnlyKeyframesAllocate) {
  const bool has_imu = GetParam() == CameraKind::kStereo;
  const int warm_up_frames = has_imu ? 15 : 6;
  // A keyframe is made, then its adjustment is begun, and then that is taken over.
  constexpr int kKeyframeWorkFrames = 4;
  Scene scene = WithRig(MakeRoom(), GetParam(), has_imu);
  scene.boxes.push_back(Walker({0, 0.3, 1.6}, 1, 0.7));
  TestSession session(scene.rig(), CameraFrontendWith({}), {.use_thread = false});
  int since_keyframe = 0;
  int ordinary_frames = 0;
  std::vector<int> allocating;
  for (int i = 0; i < 120; ++i) {
    Frame frame = Render(scene, i / 30.0);
    const long before = allocations;
    FeedImu(scene, i, session);
    const FrameResult result = session.Track(std::move(frame));
    const long count = allocations - before;
    since_keyframe = result.is_keyframe ? 0 : since_keyframe + 1;
    if (result.is_keyframe) {
      EXPECT_GT(count, 0) << "the counter does not work";
    } else if (i >= warm_up_frames && since_keyframe >= kKeyframeWorkFrames) {
      if (count > 0) allocating.push_back(i);
      ++ordinary_frames;
    }
  }
  EXPECT_GT(ordinary_frames, 70);
  // A stereo pair's first keyframes are adjusted twice more, each time begun and taken over.
  EXPECT_LE(allocating.size(), has_imu ? 4 : 0) << testing::PrintToString(allocating);
}

}  // namespace
}  // namespace stillmap::test
