#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/io/bag/chunked_storage.h"
#include "stillmap/io/bag/mcap_format.h"
#include "stillmap/io/bytes.h"

namespace stillmap {
namespace {

// All that is needed of a record comes first in it: numbers, and names.
constexpr std::uint64_t kMaxMcapFieldBytes = 4 * kMaxTopicNameBytes;

class McapStorage final : public ChunkedStorage {
 public:
  explicit McapStorage(const std::filesystem::path& path) : ChunkedStorage(path) {}

 private:
  Outline ReadOutline(ByteWindow& file) override {
    constexpr std::uint64_t kEndBytes =
        kMcapRecordStartBytes + kMcapFooterFieldBytes + kMcapMagic.size();
    if (file.At(0, kMcapMagic.size()) != kMcapMagic) {
      throw FormatError("its version of MCAP is not 0");
    }
    Outline outline{kMcapMagic.size(), {}};
    if (file.size() < kMcapMagic.size() + kEndBytes) return outline;
    const std::uint64_t footer = file.size() - kEndBytes;
    const std::string_view end = file.At(footer, kEndBytes);
    if (!end.ends_with(kMcapMagic)) return outline;
    auto summary = NumberFrom<std::uint64_t>(&end[kMcapRecordStartBytes]);
    if (summary < outline.first_record || summary > footer) summary = footer;
    outline.index = {summary, footer - summary};
    return outline;
  }

  std::uint64_t ReadRecord(const Surroundings& around, std::uint64_t offset) override {
    ByteCursor start(around.window.At(offset, kMcapRecordStartBytes));
    const auto op = start.Take<McapOp>();
    const auto size = start.Take<std::uint64_t>();
    const std::uint64_t begin = offset + kMcapRecordStartBytes;
    const bool is_whole = begin <= around.end && size <= around.end - begin;
    // A power loss often leaves zeros where the data should be.
    if (op == McapOp::kInvalid || (!is_whole && op != McapOp::kChunk)) {
      throw FormatError("a record is cut off");
    }

    const std::string_view bytes = around.window.At(begin, std::min(size, kMaxMcapFieldBytes));
    ByteCursor fields(bytes);
    const auto position = [&] { return begin + bytes.size() - fields.rest().size(); };
    if (op == McapOp::kSchema) {
      const auto id = fields.Take<std::uint16_t>();
      types_[id] = fields.TakeCounted().substr(0, kMaxTopicNameBytes);
    } else if (op == McapOp::kChannel) {
      ReadChannel(fields);
    } else if (op == McapOp::kMessage) {
      const auto channel = fields.Take<std::uint16_t>();
      fields.Take<std::uint32_t>();  // Sequence
      const Time recorded(fields.Take<std::int64_t>());
      fields.Take<std::uint64_t>();  // When it was published
      OnMessage(around, channel, recorded, {position(), begin + size - position()});
    } else if (op == McapOp::kChunk) {
      fields.TakeBytes(16);  // The first and the last time
      Chunk chunk;
      chunk.full_size = fields.Take<std::uint64_t>();
      chunk.checksum = fields.Take<std::uint32_t>();
      chunk.codec = CodecOf(fields.TakeCounted());
      const auto stored_size = fields.Take<std::uint64_t>();
      chunk.stored = {position(), std::min(stored_size, size - (position() - begin))};
      OnChunk(around, chunk);
    }
    return is_whole ? begin + size : around.end;
  }

  void ReadChannel(ByteCursor& fields) {
    const auto id = fields.Take<std::uint16_t>();
    const std::string& type = types_[fields.Take<std::uint16_t>()];
    Channel channel{std::string(fields.TakeCounted()), type};
    const std::string_view encoding = fields.TakeCounted();
    if (encoding == "cdr") channel.serialisation = Serialisation::kCdr;
    if (encoding == "ros1") channel.serialisation = Serialisation::kRos1;
    OnChannel(id, channel);
  }

  static std::optional<Codec> CodecOf(std::string_view name) {
    if (name.empty()) return std::nullopt;
    if (name == "zstd") return Codec::kZstd;
    if (name == "lz4") return Codec::kLz4;
    throw FormatError(fmt::format("the compression \"{}\" is unknown", Printable(name)));
  }

  std::map<std::uint16_t, std::string> types_;
};

}  // namespace

std::unique_ptr<Storage> OpenMcapStorage(const std::filesystem::path& path) {
  return std::make_unique<McapStorage>(path);
}

}  // namespace stillmap
