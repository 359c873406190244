#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <variant>

#include "stillmap/core/time.h"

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

// Where an image or a scan is, if anywhere.
using Source = std::variant<std::monostate, std::filesystem::path, VideoFrame, BagMessage>;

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
};

}  // namespace stillmap
