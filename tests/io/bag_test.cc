#include <random>

#include "stillmap/io/bag/message_encoding.h"
#include "stillmap/io/recording/frame_stream.h"
#include "support/checks.h"

#include "support/scratch_folder.h"

namespace stillmap::test {
namespace {

constexpr int kBagFrames = 40;

ColourImage NumberedColour(int number) {
  return {128, 96, {static_cast<std::uint8_t>(number), 7, 9}};
}

std::filesystem::path WriteSmallBag(const ScratchFolder& folder) {
  const Camera camera({100, 100, 64, 48}, 128, 96);
  const std::array links = {FrameLink{"camera", "imu", {.translation = {1, 2, 3}}},
                            FrameLink{"camera", "lidar", {}}};
  McapWriter bag(folder.path() / "a.mcap");
  bag.Write("/tf_static", Time(0), TransformsMessage(Time(0), links), true);
  for (int i = 0; i < kBagFrames; ++i) {
    const MessageHeader header{std::chrono::milliseconds(10 * i), "camera"};
    const Time time = header.stamp;
    bag.Write("/color/camera_info", time, CameraInfoMessage(header, camera, 0));
    bag.Write("/color/image", time, ColourMessage(header, NumberedColour(i)));
    bag.Write("/depth/image", time, DepthMessage(header, DepthImage(128, 96, 9000 + i), 5000));
    bag.Write("/imu", time, ImuMessage("imu", {time, {0.1, 0, 0}, {0, 0, 9.8}}));
    bag.Write("/points", time,
              ScanMessage("lidar", {time, {{{1, 2, 3}, 0.5F, 0}, {{4, 5, 6}, 1, 0.005F, 7}}}));
  }
  bag.Finish();
  return folder.path() / "a.mcap";
}

TEST(Bag, GivesBackWhatWasWrittenOnAnyNumberOfThreads) {
  const ScratchFolder folder;
  const Recording recording = OpenCameraRecording(WriteSmallBag(folder), {.wants_lidar = true});
  EXPECT_THAT(recording.warnings, testing::IsEmpty());
  EXPECT_EQ(recording.rig.RigFromSensor().translation, Eigen::Vector3d(1, 2, 3));
  for (const int workers : {0, 4}) {
    FrameStream stream(recording, workers);
    for (int i = 0; i < kBagFrames; ++i) {
      const Frame& frame = std::get<Frame>(stream.Next()->content);
      ASSERT_TRUE(frame.colour == NumberedColour(i) && frame.depth == DepthImage(128, 96, 9000 + i))
          << i;
    }
  }
  const LidarScan scan =
      ScanStream(recording.scans).TakeUpTo(std::chrono::milliseconds(25)).value();
  EXPECT_EQ(scan.start, std::chrono::milliseconds(20));
  EXPECT_THAT(scan.points.at(1), testing::FieldsAre(Eigen::Vector3f(4, 5, 6), 255, 0.005F, 7));
}

TEST(Bag, WhatSurvivesACutOrDamageIsRight) {
  const ScratchFolder folder;
  std::string whole;
  ReadFile(WriteSmallBag(folder), 1 << 20, whole);
  std::mt19937 random(1);
  int frames_read = 0;
  for (int trial = 0; trial < 40; ++trial) {
    std::string bytes = whole;
    const std::size_t place = random() % bytes.size();
    bytes[place] = static_cast<char>(~bytes[place]);
    if (trial % 2 == 0) bytes.resize(place);
    try {
      const Recording recording = OpenCameraRecording(folder.Write("b.mcap", bytes), {});
      EXPECT_TRUE(trial % 2 == 1 || !recording.warnings.empty());
      FrameStream stream(recording, 0);
      for (const Message* loaded = nullptr; (loaded = stream.Next()) != nullptr; ++frames_read) {
        ASSERT_TRUE(std::get<Frame>(loaded->content).colour ==
                    NumberedColour(loaded->time / std::chrono::milliseconds(10)));
      }
    } catch (const InputError&) {
      continue;
    }
  }
  EXPECT_GT(frames_read, 20 * kBagFrames);
}

TEST(McapWriter, LeavesNoFileUnlessItIsFinished) {
  const ScratchFolder folder;
  McapWriter(folder.path() / "a.mcap").Write("/pose", Time(0), PoseMessage("world", {}));
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

}  // namespace
}  // namespace stillmap::test
