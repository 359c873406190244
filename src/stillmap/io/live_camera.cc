#include "stillmap/io/live_camera.h"

#include <fmt/core.h>

#include <cstdlib>

#include <sys/ioctl.h>
#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/io/file_descriptor.h"
#include "stillmap/io/video_file.h"

namespace stillmap {
namespace {

// FFmpeg names the cause if the device cannot be opened.
CaptureFormat FormatOf(const std::filesystem::path& device, const CameraMode& mode) {
  const FileDescriptor file(open(device.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
  return ChooseCaptureFormat(
      [&](unsigned long request, void* argument) {
        return ioctl(file.get(), request, argument) == 0;
      },
      mode);
}

std::unique_ptr<ChildProcess> StartCapture(const std::filesystem::path& path, bool is_device,
                                           const CameraMode& mode, bool is_mjpeg) {
  if (!is_device && !std::filesystem::is_regular_file(path)) {
    throw InputError(
        fmt::format("{} {}.", path.string(),
                    exists(path) ? "is neither a camera nor a video file" : "does not exist"));
  }
  std::vector<std::string> input = {"-f", "v4l2"};
  if (is_mjpeg) input.insert(input.end(), {"-input_format", "mjpeg"});
  if (mode.width > 0) {
    input.insert(input.end(), {"-video_size", fmt::format("{}x{}", mode.width, mode.height)});
  }
  if (mode.frames_per_second > 0) {
    input.insert(input.end(), {"-framerate", fmt::format("{}", mode.frames_per_second)});
  }
  input.insert(input.end(), {"-i", std::filesystem::absolute(path).string()});
  if (!is_device) {
    input = VideoInput(path);
    input.insert(input.begin(), "-re");
  }
  // Images have no stamps, so a filter prints those. It speaks only of frames that have metadata.
  return StartFfmpeg("ffmpeg", path, input,
                     ImageOutput("settb=1/1000000,metadata=add:key=stamped:value=1,"
                                 "metadata=print:file='pipe\\:2':direct=1,"),
                     true);
}

}  // namespace

LiveCamera::LiveCamera(const std::filesystem::path& path, const CameraMode& mode)
    : path_(path),
      is_device_(std::filesystem::is_character_file(path)),
      format_(is_device_ ? FormatOf(path, mode) : CaptureFormat()),
      decoder_(StartCapture(path, is_device_, mode, format_.is_mjpeg)) {}

LiveCamera::~LiveCamera() { decoder_->Kill(); }

void LiveCamera::ReadStampsAndErrors() {
  constexpr std::size_t kMaxFaultBytes = 200;
  for (std::string line; !(line = LineFrom(decoder_->errors())).empty();) {
    const std::scoped_lock lock(mutex_);
    if (const std::size_t at = line.find(" pts:"); line.starts_with("frame:") && at != line.npos) {
      stamps_.emplace_back(std::chrono::microseconds(std::strtoll(&line[at + 5], nullptr, 10)));
      changed_.notify_all();
    } else if (!line.starts_with("stamped")) {
      fault_ = Printable(line.substr(0, line.find('\n')), kMaxFaultBytes);
    }
  }
  const std::scoped_lock lock(mutex_);
  has_more_stamps_ = false;
  changed_.notify_all();
}

void LiveCamera::ReadImages() {
  std::optional<Time> last;
  std::string refusal;
  try {
    for (Frame frame; ReadPpm(decoder_->output(), "each image", frame.colour); frame = {}) {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [&] { return !stamps_.empty() || !has_more_stamps_; });
      if (stamps_.empty()) break;
      frame.time = frame.depth_time = stamps_.front();
      stamps_.pop_front();
      if (last && frame.time <= *last) continue;
      last = frame.time;
      frames_.push_back(std::move(frame));
      if (frames_.size() > kMaxWaitingFrames) {
        frames_.pop_front();
        ++dropped_;
      }
      changed_.notify_all();
    }
  } catch (const std::exception& error) {
    refusal = error.what();
    refusal.pop_back();
    decoder_->Kill();
  }
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return !has_more_stamps_; });
  if (!refusal.empty()) fault_ = refusal;
  has_more_images_ = false;
  changed_.notify_all();
}

std::optional<Frame> LiveCamera::Next(const std::function<bool()>& should_stop) {
  constexpr std::chrono::milliseconds kPatience{50};
  std::unique_lock lock(mutex_);
  const auto has_news = [&] { return !frames_.empty() || !has_more_images_; };
  for (Time waited{}; !changed_.wait_for(lock, kPatience, has_news); waited += kPatience) {
    if (should_stop()) return std::nullopt;
    if (waited < kMaxSilence) continue;
    throw InputError(
        fmt::format("{} has given no image for {} s.", path_.string(), kMaxSilence.count()));
  }
  if (!frames_.empty()) {
    has_given_frame_ = true;
    Frame frame = std::move(frames_.front());
    frames_.pop_front();
    return frame;
  }
  if (should_stop() || (has_given_frame_ && !is_device_)) return std::nullopt;
  throw InputError(fmt::format("{} {}. FFmpeg says: {}", path_.string(),
                               has_given_frame_ ? "has stopped"
                               : is_device_     ? "cannot be read as a V4L2 camera"
                                                : "cannot be read as a video",
                               fault_.empty() ? "nothing" : fault_));
}

std::size_t LiveCamera::dropped() const {
  const std::scoped_lock lock(mutex_);
  return dropped_;
}

}  // namespace stillmap
