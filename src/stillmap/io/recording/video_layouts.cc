#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "stillmap/core/error.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/recording/layout.h"
#include "stillmap/io/recording/own_files.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/io/video_file.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// Stray Scanner's video has a nominal rate, and the true times stand beside its phone's poses.
void TakeTimesOfPoses(const fs::path& file, SourceList& list) {
  const Trajectory poses = ReadTrajectory(file);
  if (poses.skipped > 0 || poses.poses.size() < list.times.size()) return;
  std::vector<Time> times = poses.Times();
  times.resize(list.times.size());
  if (std::ranges::adjacent_find(times) == times.end()) list.times = std::move(times);
}

// The first depth image is that of the first frame, whether their names count from 0 or from 1.
std::vector<FrameSources> PairWithFrames(const SourceList& video, const fs::path& folder,
                                         Warnings& warnings) {
  const std::vector<fs::path> depth = FilesIn(folder, {".png"});
  if (depth.empty()) {
    throw InputError(fmt::format(
        "{} holds no PNG images. Export depth as 16-bit grey PNG, or pass --sensors mono.",
        folder.string()));
  }
  std::map<std::size_t, fs::path> by_frame;
  const int first = std::min(FrameNumberOf(depth[0]).value_or(0), 1);
  for (const fs::path& path : depth) by_frame[FrameNumberOf(path).value_or(first) - first] = path;
  // A recorder that is stopped may lose the last of either.
  constexpr std::size_t kMaxLost = 2;
  const std::size_t count = by_frame.rbegin()->first + 1;
  const auto [fewer, more] = std::minmax({count, video.times.size()});
  if (by_frame.size() < depth.size() || more - fewer > kMaxLost) {
    throw InputError(fmt::format(
        "{} has {} frames, but the names in {} count {}, so they cannot be paired. Pass --sensors "
        "mono to do without depth.",
        video.name, video.times.size(), folder.string(), count));
  }
  if (fewer < more) {
    warnings.push_back(
        fmt::format("the video has {} frames and the depth {}. They are paired from the start.",
                    video.times.size(), count));
  }
  std::vector<FrameSources> frames;
  frames.reserve(fewer);
  for (std::size_t i = 0; i < fewer; ++i) {
    frames.push_back({video.times[i], video.times[i], video.sources[i],
                      by_frame.contains(i)
                          ? by_frame[i]
                          : folder / fmt::format("the depth image for frame {}", i)});
  }
  return frames;
}

}  // namespace

Layout VideoLayout(const fs::path& file, std::optional<double> rate) {
  return {"video", file.parent_path(), [=](Warnings&) {
            SourceList list{file.string(), ReadVideoTimes(file)};
            if (rate) list.times = EvenTimes(list.times.size(), *rate);
            const auto shared = std::make_shared<const fs::path>(file);
            for (std::size_t i = 0; i < list.times.size(); ++i) {
              list.sources.emplace_back(VideoFrame{shared, i});
            }
            return list;
          }};
}

std::optional<Layout> FindVideoWithDepth(const fs::path& folder, std::optional<double> rate) {
  const fs::path depth = FindEntry(folder, {"depth"});
  const std::vector<fs::path> videos = FilesIn(folder, {".mp4", ".mov", ".mkv", ".avi"});
  const bool has_images =
      !FindEntry(folder, {"left", "rgb", "color", "colour", "images", "image"}).empty();
  if (!fs::is_directory(depth) || videos.size() != 1 || has_images) return std::nullopt;
  Layout layout = VideoLayout(videos[0], rate);
  layout.name = "video and depth images";
  if (const fs::path poses = folder / "odometry.csv"; fs::exists(poses) && !rate) {
    layout.colour = [poses, read = layout.colour](Warnings& warnings) {
      SourceList list = read(warnings);
      TakeTimesOfPoses(poses, list);
      return list;
    };
  }
  layout.depth = [depth](Warnings&) { return SourceList{depth.string()}; };
  layout.pairs = [depth, read = layout.colour](Warnings& warnings) {
    return PairWithFrames(read(warnings), depth, warnings);
  };
  AddOwnFiles(layout);
  return layout;
}

}  // namespace stillmap
