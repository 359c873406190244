#include "stillmap/eval/tracking_rate.h"

#include "support/checks.h"

namespace stillmap::test {
namespace {

// At 1 m/s along x, with `stretch` times the true lengths.
Trajectory SteadyWalk(int first, int last, double rate, double stretch = 1) {
  Trajectory walk;
  for (int i = first; i <= last; ++i) {
    walk.poses.push_back({FromSeconds(i / rate), {.translation = {stretch * i / rate, 0, 0}}});
  }
  return walk;
}

TEST(Coverage, IsOfTheRecordingAndNotOfALongerReference) {
  const Trajectory reference = SteadyWalk(-500, 2000, 100);
  const std::vector<Time> frames = EvenTimes(101, 10);
  const std::vector<PosePair> pairs = Associate(reference, SteadyWalk(20, 60, 10, 1.5), Time(1000));
  const Coverage coverage = MeasureCoverage(reference, frames, pairs);
  EXPECT_NEAR(coverage.true_metres, 10, 1e-9);
  EXPECT_NEAR(coverage.time, 0.4, 1e-9);
  EXPECT_NEAR(coverage.path, 0.6, 1e-9);
  EXPECT_NEAR(MeasureCoverage(reference, {}, pairs).time, 4.0 / 25, 1e-9);
}

TEST(Coverage, CountsEachFrameOnceHoweverManyPosesItHas) {
  const std::vector<Time> frames = EvenTimes(100, 10);
  EXPECT_DOUBLE_EQ(ShareWithPoses(frames, SteadyWalk(0, 990, 200)), 0.5);
  EXPECT_DOUBLE_EQ(ShareWithPoses(frames, SteadyWalk(0, 19, 2)), 0.2);
  EXPECT_DOUBLE_EQ(ShareWithPoses(frames, SteadyWalk(200, 300, 10)), 0);
}

}  // namespace
}  // namespace stillmap::test
