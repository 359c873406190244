#pragma once

#include <condition_variable>
#include <mutex>
#include <utility>

#include "stillmap/io/bag/message_encoding.h"
#include "stillmap/io/bag/transform_tree.h"
#include "stillmap/ros/frame_queue.h"
#include "stillmap/ros/node_settings.h"

namespace stillmap::ros {

// All that has been heard and not yet used. Every part has a bound.
struct Heard {
  FrameQueue frames;
  std::deque<ImuSample> imu{};
  std::deque<StampedPose> odometry{};
  std::deque<ImuSample> head_imu{};
  std::deque<Received> scans{};
  TransformTree transforms{TransformTree::Memory::kLatest};
  ByRole<std::optional<CameraInfo>> infos{};
  ByRole<std::string> frame_names{};  // Of IMUs, the scanner and the odometry's body.
  ByRole<std::optional<Time>> last_stamps{};
  // What the node itself has lately put on /tf, which comes back to it.
  std::deque<std::pair<Time, FrameLink>> own_links{};
  std::size_t frames_received = 0;
};

// Takes messages on one thread, for another to use.
class Inbox {
 public:
  explicit Inbox(const NodeSettings& settings);

  // CDR, of a type such as sensor_msgs/msg/Image. One that is faulty is left out.
  void Receive(TopicRole role, std::string type, std::string_view bytes);
  void NoteLeftOut(TopicRole role, std::string cause);
  // Each topic's faults since the last call, summed up in one.
  Warnings TakeWarnings(const NodeSettings& settings);
  void NoteOwnLinks(Time time, std::span<const FrameLink> links);
  // The next, if one comes in time, and else an empty one.
  ReceivedFrame TakeFrame(Time patience);

  // Waits until `is_ready` holds or the time is up, and calls `use` in either case.
  template <typename IsReady, typename Use>
  auto When(const IsReady& is_ready, Time patience, const Use& use) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, patience, [&] { return is_ready(std::as_const(heard_)); });
    return use(heard_);
  }
  template <typename Use>
  auto With(const Use& use) {
    const std::scoped_lock lock(mutex_);
    return use(heard_);
  }

 private:
  struct Faults {
    std::size_t count = 0;
    std::string last;
  };

  void Take(TopicRole role, MessageKind kind, std::string_view bytes);
  void TakeTransforms(MessageReader& reader, bool is_static);
  void CheckOrder(TopicRole role, Time stamp);

  TopicRole lead_;
  std::mutex mutex_;
  std::condition_variable changed_;
  Heard heard_;
  std::mutex faults_mutex_;
  ByRole<Faults> faults_;
};

}  // namespace stillmap::ros
