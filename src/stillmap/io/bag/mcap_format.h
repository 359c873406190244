#pragma once

#include <cstdint>
#include <string_view>

// MCAP, as at https://mcap.dev/spec. A record is one of these, its length in 64 bits, and its
// fields.
namespace stillmap {

inline constexpr std::string_view kMcapMagic = "\x89MCAP0\r\n";
inline constexpr std::uint64_t kMcapRecordStartBytes = 9;
inline constexpr std::uint64_t kMcapFooterFieldBytes = 20;

enum class McapOp : std::uint8_t {
  kInvalid = 0,
  kHeader = 1,
  kFooter = 2,
  kSchema = 3,
  kChannel = 4,
  kMessage = 5,
  kChunk = 6,
  kMessageIndex = 7,
  kChunkIndex = 8,
  kStatistics = 11,
  kSummaryOffset = 14,
  kDataEnd = 15,
};

}  // namespace stillmap
