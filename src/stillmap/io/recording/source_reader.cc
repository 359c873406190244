#include "stillmap/io/recording/source_reader.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/io/bag/bag_contents.h"
#include "stillmap/io/cloud/cloud_file.h"
#include "stillmap/io/compressed_depth.h"
#include "stillmap/io/file.h"
#include "stillmap/io/packed_image.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// Its header has been taken.
MessageReader OpenMessage(const BagMessage& message, std::string& bytes) {
  const Topic& topic = *message.topic;
  topic.bag->Read(topic.places[message.index].place, bytes);
  MessageReader reader(bytes, topic.channel.serialisation);
  reader.TakeHeader();
  return reader;
}

GivenImage StoredImageAt(const Source& source, std::string& bytes) {
  if (const auto* given = std::get_if<const GivenImage*>(&source)) return **given;
  const auto& message = std::get<BagMessage>(source);
  MessageReader reader = OpenMessage(message, bytes);
  return TakeAnyImage(reader, message.topic->kind);
}

GivenImage ImageAt(const Source& source, std::string& bytes, std::string& pixels) {
  const GivenImage stored = StoredImageAt(source, bytes);
  if (!stored.is_compressed || stored.image.encoding != kPackedImageFormat) return stored;
  return {stored.name, UnpackImage(stored.image.data, pixels)};
}

// A mosaic may be compressed as if it were a grey image, and its format then says so.
int DecodeCompressedColour(const RawImage& compressed, int shift, ColourImage& image) {
  const int brightest = DecodeColour(compressed.data, shift, image);
  const std::string_view format = compressed.encoding;
  if (!format.starts_with("bayer_") || Contains(format, " bgr") || Contains(format, " rgb")) {
    return brightest;
  }
  std::string mosaic;
  for (const Rgb& pixel : image.pixels()) mosaic += static_cast<char>(pixel[0]);
  const std::string encoding = fmt::format("{:.10}8", Printable(format));
  const auto width = static_cast<std::uint32_t>(image.width());
  DecodeRawColour(
      {encoding, width, static_cast<std::uint32_t>(image.height()), width, false, mosaic}, 0,
      image);
  return brightest;
}

}  // namespace

GivenImage TakeAnyImage(MessageReader& reader, MessageKind kind) {
  if (kind == MessageKind::kImage) return {{}, reader.TakeImage()};
  const auto [format, data] = reader.TakeCompressedImage();
  return {{}, {.encoding = format, .data = data}, true};
}

std::string NameOf(const Source& source) {
  if (const auto* given = std::get_if<const GivenImage*>(&source)) {
    return std::string((*given)->name);
  }
  if (const auto* path = std::get_if<fs::path>(&source)) return path->string();
  if (const auto* frame = std::get_if<VideoFrame>(&source)) {
    return fmt::format("{}, frame {}", frame->file->string(), frame->number);
  }
  const auto& [topic, index] = std::get<BagMessage>(source);
  return fmt::format("{} at {} s", topic->Origin(), FormatTime(topic->places[index].stamp));
}

int SourceReader::ReadColour(const Source& source, ColourImage& image, int shift) {
  if (const auto* frame = std::get_if<VideoFrame>(&source)) {
    if (!video_) video_.emplace(*frame->file);
    video_->Read(frame->number, image);
    return 0;
  }
  const auto decode = [&] {
    if (const auto* path = std::get_if<fs::path>(&source)) {
      ReadFile(*path, kMaxImageFileBytes, bytes_);
      return DecodeColour(bytes_, shift, image);
    }
    const auto [name, stored, is_compressed] = ImageAt(source, bytes_, pixels_);
    return is_compressed ? DecodeCompressedColour(stored, shift, image)
                         : DecodeRawColour(stored, shift, image);
  };
  return NamingFaults([&] { return NameOf(source); }, decode);
}

void SourceReader::ReadDepth(const Source& source, StoredDepth& depth) {
  const auto decode = [&] {
    if (const auto* path = std::get_if<fs::path>(&source)) {
      ReadFile(*path, kMaxImageFileBytes, bytes_);
      depth.is_real = false;
      return DecodeDepth(bytes_, depth.whole);
    }
    const auto [name, stored, is_compressed] = ImageAt(source, bytes_, pixels_);
    if (is_compressed) return DecodeCompressedDepth(stored.encoding, stored.data, depth);
    DecodeRawDepth(stored, depth);
  };
  NamingFaults([&] { return NameOf(source); }, decode);
}

Cloud SourceReader::ReadScan(const Source& source) {
  if (const auto* path = std::get_if<fs::path>(&source)) return ReadCloud(*path);
  const auto& message = std::get<BagMessage>(source);
  return NamingFaults([&] { return NameOf(source); },
                      [&] { return OpenMessage(message, bytes_).TakeScan(message.topic->kind); });
}

}  // namespace stillmap
