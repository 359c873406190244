#include "stillmap/io/bag/chunked_storage.h"

#include <fmt/core.h>
#include <libdeflate.h>

#include <algorithm>

#include "stillmap/io/bytes.h"

namespace stillmap {
namespace {

// The images of one frame may lie in different chunks, and several threads ask for them.
constexpr std::size_t kMaxRecentChunks = 12;
constexpr std::size_t kMaxRecentBytes = std::size_t{32} << 20;

// Unlike damage, it ends the walk.
class BeyondLimit : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

void RequireWithinLimit(std::string_view what, std::uint64_t size) {
  if (size <= kMaxMessageBytes) return;
  throw BeyondLimit(fmt::format("a {} claims {} MB, beyond the limit of {} MB", what, size >> 20,
                                kMaxMessageBytes >> 20));
}

}  // namespace

std::vector<std::string> ChunkedStorage::Walk(const StorageVisitor& visitor) {
  visitor_ = &visitor;
  const Outline outline = ReadOutline(file_);
  const std::uint64_t end = outline.index ? outline.index->begin : file_.size();
  std::uint64_t stop = 0;
  try {
    // It repeats the channels, which would otherwise be lost with a damaged chunk.
    if (outline.index) {
      is_reading_index_ = true;
      WalkRecords({file_, end + outline.index->size}, end);
      is_reading_index_ = false;
    }
    stop = WalkRecords({file_, end}, outline.first_record);
  } catch (const BeyondLimit& error) {
    throw FormatError(error.what());
  }
  Rest();

  std::vector<std::string> faults;
  if (!outline.index) {
    faults.push_back(fmt::format("is cut off and has no index; it is read up to byte {}", stop));
  } else if (stop < end) {
    faults.push_back(
        fmt::format("is read only up to byte {} of {}, where {}", stop, end, last_fault_));
  }
  if (damaged_chunks_ > 0) {
    faults.push_back(fmt::format("has {} damaged chunks, which lost messages", damaged_chunks_));
  }
  if (orphans_ > 0) faults.push_back(fmt::format("has {} messages of no known topic", orphans_));
  return faults;
}

std::uint64_t ChunkedStorage::WalkRecords(const Surroundings& around, std::uint64_t offset) {
  try {
    while (offset < around.end) offset = ReadRecord(around, offset);
  } catch (const FormatError& error) {
    last_fault_ = error.what();
    return offset;
  }
  return around.end;
}

void ChunkedStorage::OnChannel(std::uint32_t id, const Channel& channel) {
  channels_[id] = visitor_->on_channel(channel);
  if (channels_.size() > kMaxChannels) {
    throw BeyondLimit(fmt::format("it has more than the limit of {} channels", kMaxChannels));
  }
}

void ChunkedStorage::OnMessage(const Surroundings& around, std::uint32_t channel_id, Time recorded,
                               const Stretch& data) {
  if (data.begin > around.end || data.size > around.end - data.begin) {
    throw FormatError("a message is cut off");
  }
  RequireWithinLimit("message", data.size);
  if (is_reading_index_) return;
  const auto channel = channels_.find(channel_id);
  if (channel == channels_.end()) {
    ++orphans_;
    return;
  }
  visitor_->on_message(
      channel->second, recorded, {data.begin, static_cast<std::uint32_t>(data.size), around.chunk},
      [&](std::size_t count) {
        return around.window.At(data.begin, std::min<std::uint64_t>(count, data.size));
      });
}

void ChunkedStorage::OnChunk(const Surroundings& around, const Chunk& chunk) {
  if (around.is_in_chunk || is_reading_index_) throw FormatError("a chunk is out of place");
  const std::uint64_t room = around.end - std::min(chunk.stored.begin, around.end);
  const bool reaches_end = chunk.stored.size >= room;
  bool is_sound = true;
  if (!chunk.codec) {
    const std::uint64_t end = chunk.stored.begin + std::min(chunk.stored.size, room);
    is_sound = WalkRecords({file_, end, -1, true}, chunk.stored.begin) == end;
  } else {
    RequireWithinLimit("chunk", std::max(chunk.full_size, std::min(chunk.stored.size, room)));
    chunks_.push_back(chunk);
    recent_.resize(1);
    std::string& bytes = recent_.front().second;
    is_sound = Unpack(chunk, bytes);
    // What comes before a cut is right, but damage may show only in the checksum at the end.
    if (is_sound || chunk.stored.size > room) {
      ByteWindow window = ByteWindow::OfMemory(bytes);
      const auto number = static_cast<std::int32_t>(chunks_.size() - 1);
      is_sound = WalkRecords({window, bytes.size(), number, true}, 0) == bytes.size();
    }
  }
  if (!is_sound && !(reaches_end && around.end == file_.size())) ++damaged_chunks_;
}

bool ChunkedStorage::Unpack(const Chunk& chunk, std::string& bytes) {
  const bool is_whole =
      Decompress(chunk.codec.value_or(Codec::kZstd),
                 file_.At(chunk.stored.begin, chunk.stored.size), chunk.full_size, bytes);
  return is_whole && bytes.size() == chunk.full_size &&
         (chunk.checksum == 0 || chunk.checksum == libdeflate_crc32(0, bytes.data(), bytes.size()));
}

const std::string& ChunkedStorage::Unpacked(std::int32_t chunk) {
  auto found = std::ranges::find(recent_, chunk, &decltype(recent_)::value_type::first);
  if (found == recent_.end()) {
    std::size_t held = 0;
    for (const auto& [number, bytes] : recent_) held += bytes.capacity();
    if (recent_.size() < 2 || (recent_.size() < kMaxRecentChunks && held < kMaxRecentBytes)) {
      recent_.emplace_back();
    }
    found = std::prev(recent_.end());
    found->first = -1;
    Unpack(chunks_[chunk], found->second);
    found->first = chunk;
  }
  recent_.splice(recent_.begin(), recent_, found);
  return found->second;
}

void ChunkedStorage::Read(const MessagePlace& place, std::string& bytes) {
  if (place.chunk < 0) return file_.Copy(place.offset, place.size, bytes);
  ByteCursor cursor(Unpacked(place.chunk));
  cursor.TakeBytes(place.offset);
  bytes = cursor.TakeBytes(place.size);
}

}  // namespace stillmap
