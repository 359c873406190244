#pragma once

#include <optional>

#include "stillmap/io/bag/messages.h"
#include "stillmap/io/image_file.h"
#include "stillmap/io/raw_image.h"
#include "stillmap/io/recording/source.h"
#include "stillmap/io/video_file.h"

namespace stillmap {

// The body of an Image or a CompressedImage, with no name.
GivenImage TakeAnyImage(MessageReader& reader, MessageKind kind);

// Decodes into existing images, reusing their memory and its own. The frames of a video must be
// asked for in order. Throws InputError.
class SourceReader {
 public:
  // For `shift` and the result, see DecodeRawColour.
  int ReadColour(const Source& source, ColourImage& image, int shift = 8);
  void ReadDepth(const Source& source, StoredDepth& depth);
  Cloud ReadScan(const Source& source);

 private:
  std::string bytes_;
  std::string pixels_;
  std::optional<VideoReader> video_;
};

}  // namespace stillmap
