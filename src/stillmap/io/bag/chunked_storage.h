#pragma once

#include <list>
#include <map>
#include <optional>

#include "stillmap/io/bag/byte_window.h"
#include "stillmap/io/bag/storage.h"
#include "stillmap/io/compression.h"

namespace stillmap {

// ROS 1 bags and MCAP files are both runs of records, some of which are chunks of further records.
// This is all of reading them but the layout of a record.
class ChunkedStorage : public Storage {
 public:
  std::vector<std::string> Walk(const StorageVisitor& visitor) final;
  void Read(const MessagePlace& place, std::string& bytes) final;
  void Rest() final { recent_.clear(); }

 protected:
  struct Stretch {
    std::uint64_t begin = 0;
    std::uint64_t size = 0;
  };

  struct Chunk {
    std::optional<Codec> codec;
    Stretch stored;  // In the file, whose end it may pass.
    std::uint64_t full_size = 0;
    std::uint32_t checksum = 0;  // 0 for none.
  };

  // Where a record lies: in the file, or in a compressed chunk.
  struct Surroundings {
    ByteWindow& window;
    std::uint64_t end = 0;
    std::int32_t chunk = -1;
    bool is_in_chunk = false;
  };

  struct Outline {
    std::uint64_t first_record = 0;
    std::optional<Stretch> index;  // Nothing if the file was never closed.
  };

  explicit ChunkedStorage(const std::filesystem::path& path) : file_(ByteWindow::OfFile(path)) {}

  virtual Outline ReadOutline(ByteWindow& file) = 0;
  // Calls one of the functions below, or none, and returns where the record ends. Throws
  // FormatError.
  virtual std::uint64_t ReadRecord(const Surroundings& around, std::uint64_t offset) = 0;

  void OnChannel(std::uint32_t id, const Channel& channel);
  void OnMessage(const Surroundings& around, std::uint32_t channel_id, Time recorded,
                 const Stretch& data);
  void OnChunk(const Surroundings& around, const Chunk& chunk);

 private:
  // Returns where it stopped.
  std::uint64_t WalkRecords(const Surroundings& around, std::uint64_t offset);
  bool Unpack(const Chunk& chunk, std::string& bytes);
  const std::string& Unpacked(std::int32_t chunk);

  ByteWindow file_;
  std::vector<Chunk> chunks_;
  std::list<std::pair<std::int32_t, std::string>> recent_;  // The last used comes first.

  const StorageVisitor* visitor_ = nullptr;
  std::map<std::uint32_t, int> channels_;
  std::size_t damaged_chunks_ = 0;
  std::size_t orphans_ = 0;
  std::string last_fault_;
  bool is_reading_index_ = false;
};

}  // namespace stillmap
