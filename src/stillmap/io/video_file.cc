#include "stillmap/io/video_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <sstream>

#include "stillmap/core/error.h"
#include "stillmap/io/ffmpeg.h"

namespace stillmap {
namespace {

// Ten hours at 100 Hz.
constexpr std::size_t kMaxVideoFrames = 3'600'000;
constexpr double kUntimedFramesPerSecond = 30;

}  // namespace

std::vector<Time> ReadVideoTimes(const std::filesystem::path& path) {
  const std::unique_ptr<ChildProcess> probe =
      StartFfmpeg("ffprobe", path, VideoInput(path),
                  {"-select_streams", "V:0", "-show_entries", "packet=pts_time,duration_time,flags",
                   "-of", "csv=p=0"});
  std::vector<Time> times;
  std::optional<Time> period;
  bool is_timed = true;
  for (std::string line; !(line = LineFrom(probe->output())).empty();) {
    std::array<std::string, 3> fields;
    std::istringstream row(line);
    for (std::string& field : fields) std::getline(row, field, ',');
    // A packet marked D is decoded but not shown.
    if (fields[2].empty() || fields[2].find('D') != std::string::npos) continue;
    const std::optional<Time> time = ParseTime(fields[0]);
    is_timed &= time.has_value();
    times.push_back(time.value_or(Time()));
    if (!period) period = ParseTime(fields[1]);
    if (times.size() > kMaxVideoFrames) {
      throw InputError(
          fmt::format("{} is beyond the limit of {} frames.", path.string(), kMaxVideoFrames));
    }
  }
  if (times.empty()) {
    throw InputError(
        fmt::format("{} is not a folder, a bag, or a video that FFmpeg can read.", path.string()));
  }
  std::ranges::sort(times);
  if (!is_timed || std::ranges::adjacent_find(times) != times.end()) {
    return EvenTimes(times.size(),
                     period && *period > Time() ? 1 / ToSeconds(*period) : kUntimedFramesPerSecond);
  }
  const Time first = times.front();
  for (Time& time : times) time -= first;
  return times;
}

VideoReader::VideoReader(const std::filesystem::path& path)
    : path_(path), decoder_(StartFfmpeg("ffmpeg", path, VideoInput(path), ImageOutput())) {}

void VideoReader::Read(std::size_t number, ColourImage& image) {
  for (; next_ <= number; ++next_) {
    if (ReadPpm(decoder_->output(), path_.string(), image)) continue;
    throw InputError(fmt::format("{}: frame {} cannot be decoded.", path_.string(), number));
  }
}

}  // namespace stillmap
