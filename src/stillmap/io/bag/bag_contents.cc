#include "stillmap/io/bag/bag_contents.h"

#include <fmt/format.h>

#include <algorithm>

#include "stillmap/core/text.h"
#include "stillmap/io/bag/realsense_bag.h"
#include "stillmap/io/packed_image.h"

namespace stillmap {
namespace {

// Enough for all of a small message, and for what stands before the data of a large one.
constexpr std::size_t kMessageStartBytes = 4096;
constexpr std::size_t kMaxTransformsBytes = std::size_t{16} << 20;

std::string PrintableName(std::string_view name) { return Printable(name, kMaxTopicNameBytes); }

std::string_view WithoutSlash(std::string_view name) {
  return name.substr(name.starts_with('/') ? 1 : 0);
}

std::string_view TakeEncoding(MessageReader& reader, MessageKind kind) {
  if (kind == MessageKind::kImage) return reader.TakeImage().encoding;
  const auto [format, data] = reader.TakeCompressedImage();
  return format == kPackedImageFormat ? PeekPackedImage(data).encoding : format;
}

}  // namespace

bool Topic::IsNamed(std::string_view name) const {
  return WithoutSlash(name) == WithoutSlash(channel.topic);
}

std::string Topic::Origin() const {
  return fmt::format("{}, topic {}", bag->path().string(), name());
}

BagContents::BagContents(const std::filesystem::path& path, Interest interest)
    : interest_(std::move(interest)),
      transforms_(interest_.keeps_moving_transforms ? TransformTree::Memory::kAll
                                                    : TransformTree::Memory::kNone) {
  const auto on_message = [&](int number, Time recorded, const MessagePlace& place,
                              const MessageStart& start) {
    Topic& topic = topics_[number];
    try {
      const Time time = AddMessage(topic, {{}, recorded, place}, start);
      topic.first = std::min(topic.first, time);
      topic.last = std::max(topic.last, time);
    } catch (const FormatError&) {
      ++topic.damaged;
    }
    ++topic.count;
    if (kept_ <= kMaxKeptMessages) return;
    throw InputError(fmt::format("{} is beyond the limit of {} images, scans, samples and poses.",
                                 path.string(), kMaxKeptMessages));
  };
  bag_ = std::make_unique<Bag>(
      path, StorageVisitor{[&](const Channel& channel) { return AddChannel(channel); }, on_message},
      warnings_);
  ApplyRealSenseNotes(topics_, transforms_);
  for (Topic& topic : topics_) {
    topic.bag = bag_.get();
    if (topic.damaged == 0) continue;
    warnings_.push_back(
        fmt::format("{}: left out {} of {} messages, which are damaged or hold impossible values.",
                    topic.Origin(), topic.damaged, topic.count));
  }
}

int BagContents::AddChannel(const Channel& channel) {
  Channel shown{PrintableName(channel.topic), PrintableName(channel.type), channel.serialisation};
  if (const std::size_t at = shown.type.find("/msg/"); at != std::string::npos) {
    shown.type.erase(at, 4);
  }
  const auto [entry, is_new] =
      numbers_.try_emplace({shown.topic, shown.type, shown.serialisation}, topics_.size());
  if (!is_new) return entry->second;
  if (topics_.size() == kMaxChannels) {
    throw InputError(fmt::format("a bag has more than the limit of {} topics.", kMaxChannels));
  }
  const bool is_readable = shown.serialisation != Serialisation::kOther;
  topics_.push_back({shown, is_readable ? KindOfType(shown.type) : MessageKind::kOther});
  if (IsRealSenseNote(shown)) topics_.back().kind = MessageKind::kRealSenseNote;
  return entry->second;
}

Time BagContents::AddMessage(Topic& topic, const StampedPlace& message, const MessageStart& start) {
  using enum MessageKind;
  if (topic.kind == kOther) return message.recorded;
  MessageReader reader(start(topic.kind == kTransforms ? kMaxTransformsBytes : kMessageStartBytes),
                       topic.channel.serialisation);
  if (topic.kind == kTransforms) {
    AddTransforms(topic, reader);
    return message.recorded;
  }
  if (topic.kind == kRealSenseNote) {
    TakeRealSenseNote(reader, message.recorded, topic);
    ++kept_;
    return message.recorded;
  }
  const auto [stamp, frame] = reader.TakeHeader();
  const bool is_first = topic.count == topic.damaged;
  if (is_first) topic.frame = PrintableName(frame);
  if (topic.kind == kCameraInfo) {
    // A driver that has not yet loaded its calibration sends zeros.
    if (!topic.camera || !topic.camera->IsCalibrated()) topic.camera = reader.TakeCameraInfo();
    return stamp;
  }
  if (topic.kind == kImu) {
    topic.samples.push_back(reader.TakeImu(stamp, &topic.has_gyroscope));
  } else if (IsPose(topic.kind)) {
    if (topic.kind == kChildPose) topic.child_frame = PrintableName(reader.TakeFrame());
    const std::optional<Pose> pose = reader.TakePose();
    if (!pose) throw FormatError("it is no pose");
    if (!interest_.keeps_poses(topic)) return stamp;
    topic.poses.push_back({stamp, *pose});
  } else {
    if (IsImage(topic.kind) && topic.encoding.empty()) {
      topic.encoding = PrintableName(TakeEncoding(reader, topic.kind));
    }
    topic.places.push_back({stamp, message.recorded, message.place});
  }
  ++kept_;
  return stamp;
}

void BagContents::AddTransforms(const Topic& topic, MessageReader& reader) {
  for (std::uint32_t left = reader.TakeCount(); left > 0; --left) {
    const auto [stamp, parent] = reader.TakeHeader();
    const std::string_view child = reader.TakeFrame();
    const std::optional<Pose> pose = reader.TakePose();
    if (!pose) continue;
    transforms_.Add(PrintableName(parent), PrintableName(child), {stamp, *pose},
                    topic.name().ends_with("tf_static"));
    if (interest_.keeps_moving_transforms) ++kept_;
  }
}

std::vector<const Topic*> BagContents::Find(const std::function<bool(const Topic&)>& test) const {
  std::vector<const Topic*> found;
  for (const auto& [key, number] : numbers_) {
    const Topic& topic = topics_[number];
    if (topic.count > topic.damaged && test(topic)) found.push_back(&topic);
  }
  return found;
}

std::string ListTopics(std::span<const Topic* const> topics) {
  constexpr std::size_t kMaxListed = 30;
  std::string list;
  for (std::size_t i = 0; i < topics.size(); ++i) {
    if (i == kMaxListed) return fmt::format("{} and {} more", list, topics.size() - i);
    if (i > 0) list += i + 1 == topics.size() ? " and " : ", ";
    list += topics[i]->name();
  }
  return topics.empty() ? "none" : list;
}

}  // namespace stillmap
