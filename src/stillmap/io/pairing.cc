#include "stillmap/io/pairing.h"

#include <fmt/core.h>

namespace stillmap {
namespace {

constexpr std::chrono::milliseconds kMaxDepthGap{20};
// Stereo takes the two images for one instant.
constexpr std::chrono::milliseconds kMaxStereoGap{5};

// Returns how many found a partner.
template <typename Take>
std::size_t FindPartners(const ImageList& colour, const ImageList& other, std::string_view kind,
                         std::chrono::milliseconds max_gap, const Take& take) {
  std::size_t paired = 0;
  for (std::size_t i = 0; i < colour.times.size(); ++i) {
    const std::size_t j = NearestTime(other.times, colour.times[i]);
    if (std::chrono::abs(other.times[j] - colour.times[i]) > max_gap) continue;
    take(i, j);
    ++paired;
  }
  if (paired > 0) return paired;
  throw InputError(fmt::format(
      "no {} image lies within {} ms of a colour image. {} spans {} to {} s, and {} {} to {} s.",
      kind, max_gap.count(), colour.source.string(), FormatTime(colour.times.front()),
      FormatTime(colour.times.back()), other.source.string(), FormatTime(other.times.front()),
      FormatTime(other.times.back())));
}

}  // namespace

std::vector<FrameFiles> PairImages(const Layout& layout, CameraKind cameras,
                                   std::vector<std::string>& warnings) {
  const ImageList colour = layout.colour(warnings);
  std::vector<FrameFiles> frames;
  for (std::size_t i = 0; i < colour.times.size(); ++i) {
    frames.push_back({colour.times[i], colour.times[i], colour.paths[i]});
    if (layout.is_video) frames.back().video_frame = i;
  }
  if (cameras == CameraKind::kStereo) {
    const ImageList right = layout.right(warnings);
    FindPartners(colour, right, "right", kMaxStereoGap,
                 [&](std::size_t i, std::size_t j) { frames[i].right = right.paths[j]; });
  } else if (cameras == CameraKind::kRgbd) {
    const ImageList depth = layout.depth(warnings);
    const std::size_t paired =
        FindPartners(colour, depth, "depth", kMaxDepthGap, [&](std::size_t i, std::size_t j) {
          frames[i].depth_time = depth.times[j];
          frames[i].depth = depth.paths[j];
        });
    if (paired < frames.size()) {
      warnings.push_back(
          fmt::format("left out {} of {} colour images for want of a depth image within 20 ms.",
                      frames.size() - paired, frames.size()));
    }
    std::erase_if(frames, [](const FrameFiles& files) { return files.depth.empty(); });
  }
  return frames;
}

}  // namespace stillmap
