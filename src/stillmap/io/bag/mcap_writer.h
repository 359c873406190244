#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "stillmap/core/time.h"
#include "stillmap/io/bag/mcap_format.h"
#include "stillmap/io/file.h"

namespace stillmap {

struct EncodedMessage {
  std::string_view type;  // For a bag, one that DefinitionOf knows.
  std::string bytes;      // CDR
};

// Writes an indexed MCAP file of the ROS 2 profile, in zstd chunks. The file appears only once it
// is finished. The same messages give the same bytes.
class McapWriter {
 public:
  explicit McapWriter(const std::filesystem::path& path);

  // A topic that `is_latched` gives its last message to late subscribers when it is played.
  void Write(const std::string& topic, Time time, const EncodedMessage& message,
             bool is_latched = false);
  void Finish();

 private:
  struct Span {
    std::uint64_t first = UINT64_MAX;
    std::uint64_t last = 0;
  };

  std::uint16_t ChannelOf(const std::string& topic, std::string_view type, bool is_latched);
  void CloseChunk();
  void Emit(std::string_view bytes);

  AtomicFile file_;
  std::uint64_t position_ = 0;
  std::map<std::string_view, std::uint16_t> schemas_;
  std::map<std::string, std::uint16_t> channels_;
  std::map<std::uint16_t, std::uint64_t> counts_;
  Span span_;
  std::uint32_t chunk_count_ = 0;
  // Records for the summary.
  std::string schema_records_;
  std::string channel_records_;
  std::string chunk_index_records_;

  std::string chunk_;
  Span chunk_span_;
  std::map<std::uint16_t, std::string> message_indexes_;
};

}  // namespace stillmap
