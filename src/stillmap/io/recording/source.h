#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <variant>

#include "stillmap/core/time.h"
#include "stillmap/io/raw_image.h"

namespace stillmap {

struct Topic;

struct VideoFrame {
  std::shared_ptr<const std::filesystem::path> file;
  std::size_t number = 0;
};

struct BagMessage {
  std::shared_ptr<const Topic> topic;  // It keeps the bag open.
  std::size_t index = 0;               // Among the topic's places.
};

// An image in its giver's memory.
struct GivenImage {
  std::string_view name;  // For errors.
  RawImage image;         // If it is compressed, only its data and its format, as the encoding.
  bool is_compressed = false;
};

// Where an image or a scan is, if anywhere.
using Source =
    std::variant<std::monostate, std::filesystem::path, VideoFrame, BagMessage, const GivenImage*>;

inline bool Exists(const Source& source) { return source.index() != 0; }

// For errors.
std::string NameOf(const Source& source);

struct FrameSources {
  Time time{};
  Time depth_time{};
  Source colour;
  Source depth{};
  Source right{};
  std::filesystem::path mask{};
  Time right_lag{};  // Of its stamp.
};

}  // namespace stillmap
