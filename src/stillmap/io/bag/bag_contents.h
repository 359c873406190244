#pragma once

#include <deque>
#include <functional>
#include <memory>

#include "stillmap/io/bag/bag.h"
#include "stillmap/io/bag/messages.h"
#include "stillmap/io/bag/transform_tree.h"

namespace stillmap {

struct StampedPlace {
  Time stamp{};
  Time recorded{};
  MessagePlace place;
};

struct Topic {
  Channel channel;  // With printable names, and the type's as in ROS 1.
  MessageKind kind = MessageKind::kOther;
  const Bag* bag = nullptr;
  std::size_t count = 0;
  std::size_t damaged = 0;
  // By the stamps, or where there are none by when the messages were recorded.
  Time first = Time::max();
  Time last = Time::min();

  // From its first sound message.
  std::string frame{};
  std::string child_frame{};
  std::string encoding{};
  std::optional<CameraInfo> camera{};
  // Where the recorder has units of its own. 0 if it has not stated them.
  std::optional<double> depth_units_per_metre{};

  // In the order of the files. Images and scans are large, and stay there.
  std::vector<StampedPlace> places{};
  std::vector<ImuSample> samples{};
  bool has_gyroscope = false;  // Its samples do not mark their rates of turn as absent.
  std::vector<StampedPose> poses{};

  const std::string& name() const { return channel.topic; }
  // Whether it has this name, with or without a slash in front.
  bool IsNamed(std::string_view name) const;
  // "BAG, topic NAME"
  std::string Origin() const;
};

// What one walk through a bag finds.
class BagContents {
 public:
  // Of the messages that leave something in memory.
  static constexpr std::size_t kMaxKeptMessages = 20'000'000;

  struct Interest {
    std::function<bool(const Topic&)> keeps_poses;
    bool keeps_moving_transforms = false;
  };

  // Throws InputError.
  BagContents(const std::filesystem::path& path, Interest interest);
  BagContents(const BagContents&) = delete;
  BagContents& operator=(const BagContents&) = delete;

  const Bag& bag() const { return *bag_; }
  const std::deque<Topic>& topics() const { return topics_; }
  const TransformTree& transforms() const { return transforms_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

  // Those that have sound messages and pass the test, in the order of their names.
  std::vector<const Topic*> Find(const std::function<bool(const Topic&)>& test) const;

 private:
  int AddChannel(const Channel& channel);
  // Returns the message's time.
  Time AddMessage(Topic& topic, const StampedPlace& message, const MessageStart& start);
  void AddTransforms(const Topic& topic, MessageReader& reader);

  Interest interest_;
  std::deque<Topic> topics_;
  std::map<std::tuple<std::string, std::string, Serialisation>, int> numbers_;
  TransformTree transforms_;
  std::vector<std::string> warnings_;
  std::size_t kept_ = 0;
  std::unique_ptr<Bag> bag_;
};

// "/a, /b and /c", for an error.
std::string ListTopics(std::span<const Topic* const> topics);

}  // namespace stillmap
