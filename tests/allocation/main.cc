// Counts every call of malloc, which Eigen uses directly, so it needs a program of its own.

#include <gtest/gtest.h>

#include <atomic>
#include <cstddef>

#include "stillmap/slam/system.h"
#include "support/synthetic_scene.h"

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

TEST(Allocation, OnlyKeyframesAllocate) {
  constexpr int kWarmUpFrames = 6;
  // A keyframe is made, then its adjustment is begun, and then that is taken over.
  constexpr int kKeyframeWorkFrames = 4;
  Scene scene = MakeRoom();
  scene.boxes.push_back(Walker({0, 0.3, 1.6}, 1, 0.7));
  System system(scene.sensor, {.use_thread = false});
  int since_keyframe = 0;
  int ordinary_frames = 0;
  for (int i = 0; i < 120; ++i) {
    const RgbdFrame frame = Render(scene, i / 30.0);
    const long before = allocations;
    const FrameResult result = system.Process(frame);
    const long count = allocations - before;
    since_keyframe = result.is_keyframe ? 0 : since_keyframe + 1;
    if (result.is_keyframe) {
      EXPECT_GT(count, 0) << "the counter does not work";
    } else if (i >= kWarmUpFrames && since_keyframe >= kKeyframeWorkFrames) {
      EXPECT_EQ(count, 0) << "frame " << i;
      ++ordinary_frames;
    }
  }
  EXPECT_GT(ordinary_frames, 70);
}

}  // namespace
}  // namespace stillmap::test
