#include "stillmap/io/recording/pairing.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/core/quantile.h"

namespace stillmap {
namespace {

// Returns how many found a partner.
template <typename Take>
std::size_t FindPartners(const SourceList& colour, const SourceList& other, std::string_view kind,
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
      kind, max_gap.count(), colour.name, FormatTime(colour.times.front()),
      FormatTime(colour.times.back()), other.name, FormatTime(other.times.front()),
      FormatTime(other.times.back())));
}

// Some drivers stamp each image as it arrives. The images must then show that they are of one
// instant.
std::chrono::milliseconds StereoGapFor(std::span<const Time> left, std::span<const Time> right) {
  const auto count_within = [&](Time gap) {
    return std::ranges::count_if(left, [&](Time time) {
      return std::chrono::abs(right[NearestTime(right, time)] - time) <= gap;
    });
  };
  if (left.size() < 2) return kMaxStereoGap;
  std::vector<Time> steps(left.size() - 1);
  std::ranges::transform(left.subspan(1), left, steps.begin(), std::minus());
  const auto wide = std::chrono::ceil<std::chrono::milliseconds>(
      std::min<Time>(Median(steps) / 5 * 2, std::chrono::milliseconds(100)));
  return 10 * count_within(kMaxStereoGap) < 9 * count_within(wide) ? wide : kMaxStereoGap;
}

std::vector<FrameSources> PairByTime(const Layout& layout, CameraKind cameras, Warnings& warnings) {
  const SourceList colour = layout.colour(warnings);
  std::vector<FrameSources> frames;
  frames.reserve(colour.times.size());
  for (std::size_t i = 0; i < colour.times.size(); ++i) {
    frames.push_back({colour.times[i], colour.times[i], colour.sources[i]});
  }
  if (cameras == CameraKind::kStereo) {
    const SourceList right = layout.right(warnings);
    FindPartners(colour, right, "right", StereoGapFor(colour.times, right.times),
                 [&](std::size_t i, std::size_t j) {
                   frames[i].right = right.sources[j];
                   frames[i].right_lag = right.times[j] - colour.times[i];
                 });
  } else if (cameras == CameraKind::kRgbd) {
    const SourceList depth = layout.depth(warnings);
    const std::size_t paired =
        FindPartners(colour, depth, "depth", kMaxDepthGap, [&](std::size_t i, std::size_t j) {
          frames[i].depth_time = depth.times[j];
          frames[i].depth = depth.sources[j];
        });
    if (paired < frames.size()) {
      warnings.push_back(
          fmt::format("left out {} of {} colour images for want of a depth image within 20 ms.",
                      frames.size() - paired, frames.size()));
    }
    std::erase_if(frames, [](const FrameSources& frame) { return !Exists(frame.depth); });
  }
  return frames;
}

void WarnOfGaps(const std::vector<FrameSources>& frames, Warnings& warnings) {
  std::vector<Time> steps;
  for (std::size_t i = 1; i < frames.size(); ++i) {
    steps.push_back(frames[i].time - frames[i - 1].time);
  }
  if (steps.empty()) return;
  const auto longest = std::ranges::max_element(steps) - steps.begin();
  const double seconds = ToSeconds(steps[longest]);
  const double least = std::max(1., 5 * ToSeconds(Quantile(steps, 0.5)));
  const auto count =
      std::ranges::count_if(steps, [&](Time step) { return ToSeconds(step) > least; });
  if (count == 0) return;
  warnings.push_back(
      fmt::format("the images have {} gap{}; the longest is of {:.3g} s, from {} s. The camera "
                  "must be found again after each.",
                  count, count == 1 ? "" : "s", seconds, FormatTime(frames[longest].time)));
}

}  // namespace

std::vector<FrameSources> PairImages(const Layout& layout, CameraKind cameras, Warnings& warnings) {
  std::vector<FrameSources> frames = cameras == CameraKind::kRgbd && layout.pairs
                                         ? layout.pairs(warnings)
                                         : PairByTime(layout, cameras, warnings);
  WarnOfGaps(frames, warnings);
  return frames;
}

}  // namespace stillmap
