#include "stillmap/io/frames_file.h"

#include "support/checks.h"
#include "support/scratch_folder.h"

namespace stillmap::test {
namespace {

TEST(FramesFile, ReadsBackWhatItWrites) {
  const ScratchFolder folder;
  const std::vector<FrameStatus> frames = {{Time(1), TrackingState::kTracked, 0, 250, 0.125},
                                           {Time(2), TrackingState::kPredicted, 1},
                                           {Time(3), TrackingState::kLost, 1}};
  WriteFramesFile(folder.path() / "f.csv", frames);
  const std::vector<FrameStatus> read = ReadFramesFile(folder.path() / "f.csv");
  ASSERT_EQ(read.size(), 3);
  for (int i = 0; i < 3; ++i) {
    const auto& [time, state, map_id, inliers, moving_share] = frames[i];
    EXPECT_THAT(read[i], testing::FieldsAre(time, state, map_id, inliers, moving_share));
  }
}

TEST(FramesFile, RefusesAnUnknownState) {
  const ScratchFolder folder;
  EXPECT_THAT([&] { ReadFramesFile(folder.Write("f.csv", "time,state\n1,fine\n")); },
              RefusesWith("line 2: \"fine\""));
}

}  // namespace
}  // namespace stillmap::test
