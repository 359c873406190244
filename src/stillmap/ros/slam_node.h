#pragma once

#include "stillmap/live/live_session.h"
#include "stillmap/ros/frame_roles.h"
#include "stillmap/ros/inbox.h"
#include "stillmap/ros/robot_track.h"
#include "stillmap/ros/sensor_survey.h"

namespace stillmap::ros {

// What has become of the frames.
struct FrameCounts {
  std::size_t received = 0;
  std::size_t processed = 0;
  std::size_t tracked = 0;
  std::size_t dropped = 0;   // For want of time.
  std::size_t unpaired = 0;  // For want of depth, or of a right image.
};

// All that the ROS 2 node does but talk to ROS. Messages come and go as CDR, and topics that it
// publishes have their short names. Any thread may call it, but only one each Step and MapMessages.
class SlamNode {
 public:
  // Outputs that cost time, and are made only for a listener.
  struct Wanted {
    bool motion = true;
    bool path = true;
  };

  // Throws InputError.
  explicit SlamNode(NodeSettings settings);

  void Receive(TopicRole role, const std::string& type, std::string_view bytes) {
    inbox_.Receive(role, type, bytes);
  }
  // Tracks the next frame, if one comes in time.
  std::vector<Publication> Step(Time patience, const Wanted& wanted);
  // The cloud and the grid, unless there has been no new pose since the last call. It takes long,
  // but lets tracking go on.
  std::vector<Publication> MapMessages();

  // Returns the file that was written.
  std::filesystem::path SaveMap(const std::filesystem::path& path);
  void Reset();
  void Finish();

  FrameCounts tally();
  // Each topic's faults are summed up in one.
  Warnings TakeWarnings();

 private:
  bool SetUp(const ReceivedFrame& frame);
  FrameResult TrackImages(const ReceivedFrame& frame);
  FrameResult TrackScan(const Received& message);
  void GiveSamples(Time until);
  void PublishPose(const FrameResult& result, const std::string& frame,
                   std::vector<Publication>& out);
  void PublishExtras(const MessageHeader& header, const Wanted& wanted,
                     std::vector<Publication>& out);
  RobotTrack::Extrinsics ExtrinsicsOf(const Pose& frame_from_base, bool is_own_frame) const;
  SceneClues CluesIn(const Pose& map_from_world) const;
  void WarnOnce(bool& has_warned, std::string text);

  const NodeSettings settings_;
  Inbox inbox_;

  std::mutex mutex_;  // Guards this group.
  LiveSession live_;
  RobotTrack track_;
  int visit_ = 0;
  std::string base_;
  Pose camera_from_frame_;
  float intensity_range_ = 0;
  std::optional<std::chrono::steady_clock::time_point> first_frame_at_;
  std::optional<TrackingState> state_;
  std::optional<Time> last_path_;
  std::optional<Time> unmapped_;  // The last pose's time, until MapMessages has seen it.
  bool has_warned_of_tf_ = false;
  bool has_warned_of_scale_ = false;

  // These can be had while a frame is tracked.
  std::mutex news_mutex_;
  FrameCounts tally_;
  Warnings warnings_;
};

}  // namespace stillmap::ros
