#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "stillmap/core/time.h"

// What the containers have in common: they hold messages of topics, and know nothing of their
// content.
namespace stillmap {

// For a message, and for a chunk of messages both as it is stored and decompressed.
inline constexpr std::size_t kMaxMessageBytes = std::size_t{256} << 20;
inline constexpr std::size_t kMaxTopicNameBytes = 1024;
inline constexpr std::size_t kMaxChannels = 1 << 16;

enum class Serialisation : std::uint8_t { kRos1, kCdr, kOther };

struct Channel {
  std::string topic;
  std::string type;
  Serialisation serialisation = Serialisation::kOther;
};

struct MessagePlace {
  std::uint64_t offset = 0;  // In the chunk or the file, or the id of a row.
  std::uint32_t size = 0;
  std::int32_t chunk = -1;         // Only compressed ones count.
  std::uint32_t part = 0;          // Of a split bag.
  bool may_be_compressed = false;  // On its own, with zstd.
};

// Gives at most so many bytes from a message's start. They are valid until the next call.
using MessageStart = std::function<std::string_view(std::size_t)>;

struct StorageVisitor {
  // Returns the number by which messages name the channel. It may hear of one several times.
  std::function<int(const Channel&)> on_channel;
  std::function<void(int channel, Time recorded, const MessagePlace&, const MessageStart&)>
      on_message;
};

// One file of a bag.
class Storage {
 public:
  virtual ~Storage() = default;

  // Goes once through all messages, in the order of the file and without an index. Returns what was
  // wrong with it, in words that follow the file's name. Throws FormatError beyond a limit.
  virtual std::vector<std::string> Walk(const StorageVisitor& visitor) = 0;
  // For a place that the walk gave. Throws FormatError.
  virtual void Read(const MessagePlace& place, std::string& bytes) = 0;
  // Frees what was kept to make the next read quick.
  virtual void Rest() {}
};

std::unique_ptr<Storage> OpenRos1Storage(const std::filesystem::path& path);
std::unique_ptr<Storage> OpenMcapStorage(const std::filesystem::path& path);
std::unique_ptr<Storage> OpenSqliteStorage(const std::filesystem::path& path);

}  // namespace stillmap
