#include "stillmap/ros/slam_node.h"

#include <thread>

#include "support/checks.h"
#include "support/runs.h"

namespace stillmap::ros {
namespace {

using testing::Contains;
using testing::HasSubstr;

class Node : public testing::Test {
 protected:
  static NodeSettings RgbdSettings() {
    NodeSettings settings;
    settings.topics[TopicRole::kImage] = "/image";
    settings.topics[TopicRole::kImageInfo] = "/camera_info";
    settings.topics[TopicRole::kDepth] = "/depth";
    return settings;
  }

  void Send(TopicRole role, const EncodedMessage& message) {
    node_.Receive(role, std::string(message.type), message.bytes);
  }

  void SendFrame(int number) {
    const Frame frame = Render(room_, number * test::kInterval);
    const MessageHeader header{frame.time, "optical"};
    Send(TopicRole::kImageInfo, CameraInfoMessage(header, room_.sensor.camera, 0));
    Send(TopicRole::kImage, ColourMessage(header, frame.colour));
    Send(TopicRole::kDepth, DepthMessage(header, frame.depth, room_.sensor.depth_units_per_metre));
  }

  // Like ROS, it gives the node its own transforms back. Returns them, with the pose as "pose".
  std::map<std::string, Pose> Step() {
    std::map<std::string, Pose> links;
    for (const auto& [topic, message] : node_.Step(Time(), {})) {
      MessageReader reader(message.bytes, Serialisation::kCdr);
      const int count = topic == "tf" ? reader.TakeCount() : topic == "odometry";
      for (int i = 0; i < count; ++i) {
        const std::string parent(reader.TakeHeader().frame);
        const std::string name = parent + '>' + std::string(reader.TakeFrame());
        links[topic == "tf" ? name : "pose"] = reader.TakePose().value();
      }
      if (topic == "tf") Send(TopicRole::kTf, message);
    }
    return links;
  }

  Pose TruthAt(int number) const {
    const Pose turn{UprightFromOptical()};
    return turn * room_.CameraFromCamera(0, number * test::kInterval);
  }

  test::Scene room_ = test::MakeRoom();
  SlamNode node_{RgbdSettings()};
};

TEST_F(Node, ACameraAloneGetsOdomAndAnUprightMap) {
  for (int i = 0; i < 6; ++i) {
    SendFrame(i);
    const std::map<std::string, Pose> links = Step();
    EXPECT_LT(test::Distance(links.at("pose"), TruthAt(i)), 0.01);
    EXPECT_LT(test::Distance(links.at("map>odom") * links.at("odom>optical"), links.at("pose")),
              1e-6);
  }
  EXPECT_THAT(node_.TakeWarnings(), testing::IsEmpty());
}

TEST_F(Node, ALinkThatIsAnOpticalFrameGetsAnUprightMapToo) {
  Send(TopicRole::kTfStatic,
       TransformsMessage(Time(), std::array{FrameLink{"depth_camera_link", "optical", {}}}));
  for (int i = 0; i < 3; ++i) {
    SendFrame(i);
    EXPECT_LT(test::Distance(Step().at("pose"), TruthAt(i)), 0.01);
  }
}

TEST_F(Node, ARobotsOwnOdometryIsOnlyCorrected) {
  const Pose base_from_camera{UprightFromOptical(), {0.2, 0, 0.4}};
  Send(TopicRole::kTfStatic,
       TransformsMessage(Time(), std::array{FrameLink{"base_link", "optical", base_from_camera}}));
  for (int i = 0; i < 4; ++i) {
    const Pose odom_from_base{RotationOf({0, 0, 0.1 * i}), {5, 1. * i, 0}};
    Send(TopicRole::kTf,
         TransformsMessage(FromSeconds(i * test::kInterval),
                           std::array{FrameLink{"odom", "base_link", odom_from_base}}));
    SendFrame(i);
    const std::map<std::string, Pose> links = Step();
    const Pose truth = base_from_camera * room_.CameraFromCamera(0, i * test::kInterval) *
                       base_from_camera.Inverse();
    EXPECT_EQ(links.size(), 2);
    EXPECT_LT(test::Distance(links.at("map>odom") * odom_from_base, truth), 0.01);
  }
}

TEST_F(Node, DepthOfAnUnknownFrameCostsAWarningButNoFrame) {
  const Frame frame = Render(room_, 0);
  Send(TopicRole::kImageInfo, CameraInfoMessage({Time(), "optical"}, room_.sensor.camera, 0));
  Send(TopicRole::kImage, ColourMessage({Time(), "optical"}, frame.colour));
  Send(TopicRole::kDepth, DepthMessage({Time(), "other"}, frame.depth, 5000));
  EXPECT_EQ(Step().count("pose"), 1);
  EXPECT_THAT(node_.TakeWarnings(), Contains(HasSubstr("depth is taken to be registered")));
}

TEST_F(Node, DamagedMessagesAreCountedByTopicAndDoNoHarm) {
  const EncodedMessage whole = ColourMessage({FromSeconds(-1), "optical"}, ColourImage(320, 240));
  for (std::size_t size = 0; size < 20; ++size) {
    Send(TopicRole::kImage, {whole.type, whole.bytes.substr(0, size)});
  }
  Send(TopicRole::kDepth, TextMessage("hello"));
  SendFrame(0);
  SendFrame(0);
  EXPECT_EQ(Step().count("pose"), 1);
  const Warnings warnings = node_.TakeWarnings();
  EXPECT_THAT(warnings, Contains(HasSubstr("/image: left out 21 messages")));
  EXPECT_THAT(warnings, Contains(HasSubstr("/depth: left out 2 messages")));
}

TEST_F(Node, MessagesMayComeWhileItTracksAndFuses) {
  SendFrame(0);
  Step();
  {
    const std::jthread sender([&] {
      for (int i = 1; i < 5; ++i) SendFrame(i);
    });
    const std::jthread fuser([&] { EXPECT_EQ(node_.MapMessages().size(), 2); });
    for (int i = 1; i < 5; ++i) node_.Step(std::chrono::seconds(60), {});
  }
  EXPECT_EQ(node_.tally().tracked, 5);
}

}  // namespace
}  // namespace stillmap::ros
