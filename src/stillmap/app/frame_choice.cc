#include "stillmap/app/frame_choice.h"

#include <fmt/core.h>

#include "stillmap/app/console.h"
#include "stillmap/core/error.h"

namespace stillmap {
namespace {

constexpr int kMaxNamedFaults = 10;

}  // namespace

std::vector<std::size_t> ChosenFrames(const FrameRange& frames, std::size_t stride,
                                      const std::string& input, std::size_t count) {
  if (frames.begin >= count) {
    throw InputError(fmt::format("--frames starts at {}, but {} has only {} frames.", frames.begin,
                                 input, count));
  }
  std::vector<std::size_t> chosen;
  const std::size_t end = std::min(frames.end.value_or(count), count);
  for (std::size_t i = frames.begin; i < end; i += stride) chosen.push_back(i);
  return chosen;
}

void NoteSkipped(std::string_view what, const std::string& cause, int& count) {
  if (++count <= kMaxNamedFaults) Warn(fmt::format("skipped a {}: {}", what, cause));
}

void WarnOfMoreSkipped(std::string_view what, int count) {
  if (count > kMaxNamedFaults) {
    Warn(fmt::format("skipped {} more {}s.", count - kMaxNamedFaults, what));
  }
}

}  // namespace stillmap
