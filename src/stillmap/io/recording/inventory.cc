#include "stillmap/io/recording/inventory.h"

#include <fmt/core.h>

#include "stillmap/core/quantile.h"
#include "stillmap/io/recording/camera_topics.h"
#include "stillmap/io/recording/frame_loader.h"
#include "stillmap/io/recording/image_sample.h"

namespace stillmap {
namespace {

// A few are tried, since the first may be damaged.
void MeasureImages(std::span<const Source> sources, bool is_depth, Stream& stream) {
  constexpr std::size_t kTries = 3;
  SourceReader reader;
  ColourImage colour;
  StoredDepth depth;
  const auto note = [&](const auto& image) { stream.size = {image.width(), image.height()}; };
  for (std::size_t i = 0; i < std::min(kTries, sources.size()) && !stream.size; ++i) {
    try {
      if (is_depth) {
        reader.ReadDepth(sources[i], depth);
        depth.is_real ? note(depth.real) : note(depth.whole);
      } else {
        reader.ReadColour(sources[i], colour);
        note(colour);
      }
    } catch (const InputError&) {
      continue;  // If it is used, opening the recording names the fault.
    }
  }
}

template <typename Work>
void WarnOfFailure(Warnings& warnings, const Work& work) {
  try {
    work();
  } catch (const InputError& error) {
    warnings.emplace_back(error.what());
  }
}

std::vector<Stream> ListTopicStreams(const std::shared_ptr<const BagContents>& bag,
                                     Warnings& warnings) {
  std::vector<Stream> streams;
  for (const Topic& topic : bag->topics()) {
    Stream& stream = streams.emplace_back(topic.name(), topic.channel.type, topic.count);
    if (topic.count == topic.damaged) continue;
    stream = {stream.name, stream.type, stream.count,  topic.first,
              topic.last,  topic.frame, topic.encoding};
    std::vector<Source> sources;
    for (const std::size_t i : SpreadOver(topic.places.size(), 5)) {
      sources.emplace_back(BagMessage{{bag, &topic}, i});
    }
    if (IsImage(topic.kind)) MeasureImages(sources, IsDepthTopic(topic), stream);
    if (IsScan(topic.kind)) WarnOfFailure(warnings, [&] { stream.scans = SampleScans(sources); });
    if (const CameraInfo info = topic.camera.value_or(CameraInfo());
        info.width > 0 && std::max(info.width, info.height) <= kMaxImageSide) {
      stream.size = {static_cast<int>(info.width), static_cast<int>(info.height)};
    }
  }
  std::ranges::stable_sort(streams, {}, &Stream::name);
  return streams;
}

}  // namespace

std::optional<double> Stream::Rate() const {
  if (last <= first) return std::nullopt;
  return static_cast<double>(count - 1) / ToSeconds(last - first);
}

std::vector<Stream> ListStreams(const Layout& layout, Warnings& warnings) {
  if (layout.bag) return ListTopicStreams(layout.bag, warnings);
  std::vector<Stream> streams;
  for (const auto& [name, reader] :
       {std::pair<std::string, Layout::Reader<SourceList>>("image", layout.colour),
        {"depth", layout.depth},
        {"right", layout.right},
        {"lidar", layout.scans}}) {
    if (!reader) continue;
    const auto add = [&](const std::string& role, const SourceList& list) {
      const bool is_lidar = role == "lidar";
      Stream& stream = streams.emplace_back(role, is_lidar ? "scans" : "images", list.times.size(),
                                            list.times.front(), list.times.back());
      if (is_lidar) stream.scans = SampleScans(list.sources);
      if (!is_lidar) MeasureImages(list.sources, role == "depth", stream);
    };
    WarnOfFailure(warnings, [&, role = name, read = reader] { add(role, read(warnings)); });
  }
  WarnOfFailure(warnings, [&] {
    if (!layout.imu) return;
    const std::vector<ImuSample> samples = layout.imu(warnings);
    streams.push_back(
        {"imu", "samples", samples.size(), samples.front().time, samples.back().time});
  });
  WarnOfFailure(warnings, [&] {
    if (!layout.reference) return;
    const std::vector<Time> times = layout.reference().trajectory.Times();
    streams.push_back({"ground truth", "poses", times.size(), times.front(), times.back()});
  });
  return streams;
}

void CheckFrames(const Recording& recording, Warnings& warnings) {
  constexpr std::size_t kDecodedFrames = 20;
  const std::vector<FrameSources>& frames = recording.frames;
  const auto is_missing = [](const Source& source) {
    const auto* const path = std::get_if<std::filesystem::path>(&source);
    std::error_code unknown;
    return path != nullptr && !std::filesystem::exists(*path, unknown);
  };
  const auto lacks_image = [&](const FrameSources& frame) {
    return is_missing(frame.colour) || is_missing(frame.depth) || is_missing(frame.right) ||
           (recording.rig.main_camera().right && !Exists(frame.right));
  };
  if (const auto first = std::ranges::find_if(frames, lacks_image); first != frames.end()) {
    warnings.push_back(fmt::format(
        "{} of {} frames lack an image, the first at {} s. They will be skipped.",
        std::ranges::count_if(frames, lacks_image), frames.size(), FormatTime(first->time)));
  }
  // Reaching a late frame of a video takes decoding all before it.
  const bool is_video = std::holds_alternative<VideoFrame>(frames[0].colour);
  const auto tried = SpreadOver(is_video ? std::min(frames.size(), kDecodedFrames) : frames.size(),
                                kDecodedFrames);
  FrameLoader loader(recording);
  Frame frame;
  Warnings faults;
  for (const std::size_t index : tried) {
    if (lacks_image(frames[index])) continue;
    WarnOfFailure(faults, [&] {
      loader.Load(frames[index], frame);
      if (IsBlack(frame.colour)) faults.push_back(NameOf(frames[index].colour) + " is black.");
    });
  }
  if (faults.empty()) return;
  warnings.push_back(fmt::format("{} of {} frames that were tried are of no use. First, {}",
                                 faults.size(), tried.size(), faults[0]));
}

}  // namespace stillmap
