#include "stillmap/io/video_writer.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/io/video_file.h"

namespace stillmap {

VideoWriter::VideoWriter(std::filesystem::path path, int width, int height,
                         double frames_per_second)
    : path_(std::move(path)), partial_(std::filesystem::absolute(path_).concat(".partial")) {
  // Players want 4:2:0, and that needs even sides.
  encoder_ = std::make_unique<ChildProcess>(
      std::vector<std::string>{"ffmpeg",
                               "-v",
                               "error",
                               "-y",
                               "-f",
                               "rawvideo",
                               "-pix_fmt",
                               "rgb24",
                               "-s",
                               fmt::format("{}x{}", width, height),
                               "-r",
                               fmt::format("{:.3f}", frames_per_second),
                               "-i",
                               "pipe:0",
                               "-vf",
                               "pad=ceil(iw/2)*2:ceil(ih/2)*2",
                               "-pix_fmt",
                               "yuv420p",
                               "-preset",
                               "superfast",
                               "-threads",
                               "1",
                               "-f",
                               "mp4",
                               "file:" + partial_.string()},
      ChildProcess::Streams{.keeps_errors = true, .takes_input = true});
}

VideoWriter::~VideoWriter() {
  encoder_.reset();
  std::error_code ignored;
  std::filesystem::remove(partial_, ignored);
}

void VideoWriter::Write(const ColourImage& image) { encoder_->Send(std::as_bytes(image.pixels())); }

void VideoWriter::Commit() {
  encoder_->EndInput();
  std::string cause;
  for (std::string line; !(line = LineFrom(encoder_->errors())).empty();) {
    if (cause.empty()) cause = Printable(line.substr(0, line.find('\n')), line.size());
  }
  if (!encoder_->Succeeds()) {
    throw std::runtime_error(
        fmt::format("{} cannot be written. FFmpeg says: {}", path_.string(), cause));
  }
  std::filesystem::rename(partial_, path_);
}

}  // namespace stillmap
