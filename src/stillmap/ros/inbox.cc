#include "stillmap/ros/inbox.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/io/recording/pairing.h"
#include "stillmap/slam/session.h"

namespace stillmap::ros {
namespace {

constexpr std::size_t kMaxSamples = 8192;
constexpr std::size_t kMaxScans = 8;
constexpr std::size_t kMaxOwnLinks = 512;

template <typename Value>
void PushBounded(Value value, std::size_t bound, std::deque<Value>& values) {
  if (values.size() == bound) values.pop_front();
  values.push_back(std::move(value));
}

std::optional<Time> MaxGapFor(const NodeSettings& settings) {
  if (settings.Uses(TopicRole::kRight)) {
    const bool has_loose_stamps =
        OverridesOf(settings.session).readings.Has(Reading::kSynchronised);
    return has_loose_stamps ? std::chrono::milliseconds(25) : kMaxStereoGap;
  }
  return settings.Uses(TopicRole::kDepth) ? std::optional<Time>(kMaxDepthGap) : std::nullopt;
}

bool Suits(MessageKind kind, TopicRole role) {
  using enum TopicRole;
  if (role == kImage || role == kDepth || role == kRight) return IsImage(kind);
  if (role == kLidar || role == kScanner) return IsScan(kind);
  if (role == kImu || role == kHeadImu) return kind == MessageKind::kImu;
  if (role == kOdometry) return kind == MessageKind::kChildPose;
  return kind ==
         (role == kTf || role == kTfStatic ? MessageKind::kTransforms : MessageKind::kCameraInfo);
}

}  // namespace

Inbox::Inbox(const NodeSettings& settings)
    : lead_(settings.Lead()), heard_{{settings.queue_size, MaxGapFor(settings)}} {}

void Inbox::Receive(TopicRole role, std::string type, std::string_view bytes) {
  if (const std::size_t at = type.find("/msg/"); at != std::string::npos) type.erase(at, 4);
  const MessageKind kind = KindOfType(type);
  try {
    if (!Suits(kind, role)) throw InputError(fmt::format("it has the type {}", Printable(type)));
    With([&](Heard&) { Take(role, kind, bytes); });
  } catch (const InputError& error) {
    NoteLeftOut(role, fmt::format("{}.", error.what()));
  }
  changed_.notify_all();
}

void Inbox::NoteLeftOut(TopicRole role, std::string cause) {
  const std::scoped_lock lock(faults_mutex_);
  faults_[role] = {faults_[role].count + 1, std::move(cause)};
}

Warnings Inbox::TakeWarnings(const NodeSettings& settings) {
  const std::scoped_lock lock(faults_mutex_);
  Warnings warnings;
  for (std::size_t i = 0; i < kRoleCount; ++i) {
    const auto [count, last] = std::exchange(faults_.values[i], {});
    if (count == 0) continue;
    warnings.push_back(fmt::format("{}: left out {} message{}: {}", settings.topics.values[i],
                                   count, count == 1 ? "" : "s", last));
  }
  return warnings;
}

void Inbox::NoteOwnLinks(Time time, std::span<const FrameLink> links) {
  const std::scoped_lock lock(mutex_);
  for (const FrameLink& link : links) PushBounded({time, link}, kMaxOwnLinks, heard_.own_links);
}

ReceivedFrame Inbox::TakeFrame(Time patience) {
  const auto has_frame = [](const Heard& heard) { return !heard.frames.empty(); };
  return When(has_frame, patience, [&](Heard& heard) {
    return has_frame(heard) ? heard.frames.Take() : ReceivedFrame();
  });
}

void Inbox::Take(TopicRole role, MessageKind kind, std::string_view bytes) {
  MessageReader reader(bytes, Serialisation::kCdr);
  if (kind == MessageKind::kTransforms) return TakeTransforms(reader, role == TopicRole::kTfStatic);
  const auto [stamp, frame] = reader.TakeHeader();
  if (kind == MessageKind::kCameraInfo) {
    // A driver that has not yet loaded its calibration sends zeros.
    if (CameraInfo info = reader.TakeCameraInfo(); info.IsCalibrated()) {
      heard_.infos[role] = std::move(info);
    }
    return;
  }
  if (role == lead_) ++heard_.frames_received;
  CheckOrder(role, stamp);
  if (role == TopicRole::kImu || role == TopicRole::kHeadImu) {
    const ImuSample sample = reader.TakeImu(stamp);
    if (sample.specific_force.isZero(0)) throw FormatError("it has no linear acceleration");
    heard_.frame_names[role] = frame;
    PushBounded(sample, kMaxSamples, role == TopicRole::kImu ? heard_.imu : heard_.head_imu);
  } else if (role == TopicRole::kScanner) {
    heard_.frame_names[role] = frame;
    PushBounded({stamp, std::string(frame), kind, std::string(bytes)}, kMaxScans, heard_.scans);
  } else if (role == TopicRole::kOdometry) {
    heard_.frame_names[role] = reader.TakeFrame();
    const std::optional<Pose> pose = reader.TakePose();
    if (!pose) throw FormatError("it holds no valid pose");
    PushBounded({stamp, *pose}, kMaxSamples, heard_.odometry);
  } else if (role == lead_) {
    const std::string_view usual = role == TopicRole::kLidar ? "lidar" : "camera";
    heard_.frames.AddLead(
        {stamp, std::string(frame.empty() ? usual : frame), kind, std::string(bytes)});
  } else {
    heard_.frames.AddPartner({stamp, std::string(frame), kind, std::string(bytes)});
  }
}

void Inbox::TakeTransforms(MessageReader& reader, bool is_static) {
  for (std::uint32_t left = reader.TakeCount(); left > 0; --left) {
    const MessageHeader header = reader.TakeHeader();
    const std::string_view child = reader.TakeFrame();
    const std::optional<Pose> pose = reader.TakePose();
    if (!pose) continue;
    const auto is_it = [&, place = pose->translation](const std::pair<Time, FrameLink>& own) {
      const auto& [time, link] = own;
      return time == header.stamp && link.child == child && link.parent == header.frame &&
             link.parent_from_child.translation == place;
    };
    if (std::ranges::any_of(heard_.own_links, is_it)) continue;
    heard_.transforms.Add(header.frame, child, {header.stamp, *pose}, is_static);
  }
}

// The session notices a step back by itself, once frames reach it.
void Inbox::CheckOrder(TopicRole role, Time stamp) {
  if (const std::optional<Time> last = heard_.last_stamps[role]; last && stamp <= *last) {
    if (*last - stamp <= kMaxDisorder) {
      throw InputError(fmt::format("its stamp of {} s does not come after {} s", FormatTime(stamp),
                                   FormatTime(*last)));
    }
    heard_.frames.Clear();
    heard_.imu.clear();
    heard_.odometry.clear();
    heard_.head_imu.clear();
    heard_.scans.clear();
    heard_.last_stamps = {};
  }
  heard_.last_stamps[role] = stamp;
}

}  // namespace stillmap::ros
