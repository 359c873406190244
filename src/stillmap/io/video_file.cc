#include "stillmap/io/video_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <system_error>

#include "stillmap/core/error.h"
#include "stillmap/io/image_file.h"

namespace stillmap {
namespace {

// Ten hours at 100 Hz.
constexpr std::size_t kMaxVideoFrames = 3'600'000;
constexpr double kUntimedFramesPerSecond = 30;

// Nothing if no frame can be decoded, or if it has no time.
std::optional<Time> TimeOfFirstFrame(const std::filesystem::path& path) {
  const std::unique_ptr<ChildProcess> probe =
      StartFfmpeg("ffprobe", path, VideoInput(path),
                  {"-select_streams", "V:0", "-show_entries", "frame=best_effort_timestamp_time",
                   "-read_intervals", "%+#600", "-of", "csv=p=0"});
  const std::string line = LineFrom(probe->output());
  probe->Kill();
  return ParseTime(line.substr(0, line.find_first_of(",\n")));
}

}  // namespace

// A playlist could name other files or hosts, so only containers are let in.
std::vector<std::string> VideoInput(const std::filesystem::path& path) {
  return {"-protocol_whitelist",
          "file",
          "-format_whitelist",
          "mov,matroska,avi,mpegts,mpeg,h264,hevc,ogg,flv,asf,yuv4mpegpipe",
          "-i",
          "file:" + std::filesystem::absolute(path).string()};
}

// Stamping the frames evenly keeps FFmpeg from dropping or doubling any.
std::vector<std::string> ImageOutput(const std::string& filters) {
  return {"-map",     "0:V:0", "-vf",        filters + "settb=1/25,setpts=N",
          "-r",       "25",    "-sws_flags", "bilinear+bitexact+accurate_rnd",
          "-pix_fmt", "rgb24", "-c:v",       "ppm",
          "-threads", "1",     "-f",         "image2pipe",
          "pipe:1"};
}

std::unique_ptr<ChildProcess> StartFfmpeg(const char* program, const std::filesystem::path& path,
                                          const std::vector<std::string>& input,
                                          const std::vector<std::string>& output,
                                          bool keeps_errors) {
  std::vector<std::string> arguments = {program, "-v", "error", "-threads", "1"};
  arguments.insert(arguments.end(), input.begin(), input.end());
  arguments.insert(arguments.end(), output.begin(), output.end());
  try {
    return std::make_unique<ChildProcess>(std::move(arguments),
                                          ChildProcess::Streams{keeps_errors});
  } catch (const std::system_error& error) {
    throw InputError(
        fmt::format("{} is taken for a video, but {} cannot be started: {}. Install FFmpeg.",
                    path.string(), program, error.code().message()));
  }
}

std::string LineFrom(std::FILE* stream) {
  std::array<char, 256> line{};
  return std::fgets(line.data(), line.size(), stream) != nullptr ? line.data() : "";
}

bool ReadPpm(std::FILE* stream, const std::string& name, ColourImage& image) {
  if (LineFrom(stream) != "P6\n") return false;
  int width = 0;
  int height = 0;
  std::istringstream(LineFrom(stream)) >> width >> height;
  if (width > kMaxImageSide || height > kMaxImageSide) {
    throw UnusableImageError(fmt::format("{} is {}x{}, beyond the limit of {} pixels a side.", name,
                                         width, height, kMaxImageSide));
  }
  if (width <= 0 || height <= 0 || LineFrom(stream) != "255\n") return false;
  image.Resize(width, height);
  const std::size_t count = image.pixels().size();
  return std::fread(image.row(0), sizeof(Rgb), count, stream) == count;
}

std::vector<Time> ReadVideoTimes(const std::filesystem::path& path) {
  const std::unique_ptr<ChildProcess> probe =
      StartFfmpeg("ffprobe", path, VideoInput(path),
                  {"-select_streams", "V:0", "-show_entries", "packet=pts_time,duration_time,flags",
                   "-of", "csv=p=0"});
  std::vector<Time> times;
  std::optional<Time> period;
  bool is_timed = true;
  std::optional<std::size_t> first_key;
  for (std::string line; !(line = LineFrom(probe->output())).empty();) {
    std::array<std::string, 3> fields;
    std::istringstream row(line);
    for (std::string& field : fields) std::getline(row, field, ',');
    if (!first_key && fields[2].starts_with('K')) first_key = times.size();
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
  // A video that was cut at any packet begins with some that give no frame. They keep their time.
  std::size_t undecodable = std::min(first_key.value_or(0), times.size() - 1);
  const Time first_stored = times.front();
  std::ranges::sort(times);
  if (!is_timed || std::ranges::adjacent_find(times) != times.end()) {
    times = EvenTimes(times.size(), period && *period > Time() ? 1 / ToSeconds(*period)
                                                               : kUntimedFramesPerSecond);
  } else if (undecodable > 0 || first_stored != times.front()) {
    if (const std::optional<Time> shown = TimeOfFirstFrame(path); shown && *shown <= times.back()) {
      undecodable = std::ranges::lower_bound(times, *shown) - times.begin();
    }
  }
  const Time first = times.front();
  times.erase(times.begin(), times.begin() + static_cast<std::ptrdiff_t>(undecodable));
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
