// ROS 1's bag format 2.0. A record is a header of name=value fields and then data, each after its
// length.

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/io/bag/chunked_storage.h"
#include "stillmap/io/bytes.h"

namespace stillmap {
namespace {

constexpr std::string_view kRos1Magic = "#ROSBAG V2.0\n";
// A connection's data holds the whole definition of its type.
constexpr std::uint32_t kMaxRos1FieldBytes = 1 << 20;

enum class Ros1Op : std::uint8_t { kMessage = 2, kBagHeader = 3, kChunk = 5, kConnection = 7 };

std::optional<std::string_view> FindRos1Field(std::string_view fields, std::string_view name) {
  for (ByteCursor cursor(fields); !cursor.rest().empty();) {
    const std::string_view field = cursor.TakeCounted();
    if (field.starts_with(name) && field.substr(name.size()).starts_with('=')) {
      return field.substr(name.size() + 1);
    }
  }
  return std::nullopt;
}

std::string_view Ros1Field(std::string_view fields, std::string_view name) {
  if (const auto field = FindRos1Field(fields, name)) return *field;
  throw FormatError(fmt::format("a record lacks its field \"{}\"", name));
}

template <typename Number>
Number Ros1Number(std::string_view fields, std::string_view name) {
  return ByteCursor(Ros1Field(fields, name)).Take<Number>();
}

class Ros1Storage final : public ChunkedStorage {
 public:
  explicit Ros1Storage(const std::filesystem::path& path) : ChunkedStorage(path) {}

 private:
  struct Record {
    std::string_view header;  // Valid until the window moves.
    Stretch data;
  };

  static Record RecordAt(ByteWindow& window, std::uint64_t offset) {
    const auto header_size = ByteCursor(window.At(offset, 4)).Take<std::uint32_t>();
    if (header_size > kMaxRos1FieldBytes) throw FormatError("a record's header is absurdly long");
    ByteCursor cursor(window.At(offset + 4, header_size + 4));
    const std::string_view header = cursor.TakeBytes(header_size);
    return {header, {offset + 8 + header_size, cursor.Take<std::uint32_t>()}};
  }

  Outline ReadOutline(ByteWindow& file) override {
    if (file.At(0, kRos1Magic.size()) != kRos1Magic) {
      throw FormatError("its format is not 2.0. `rosbag fix` converts older ones");
    }
    const auto [header, padding] = RecordAt(file, kRos1Magic.size());
    if (const auto cipher = FindRos1Field(header, "encryptor");
        cipher && !Contains(*cipher, "NoEncryptor")) {
      throw FormatError("it is encrypted");
    }
    const auto index = Ros1Number<std::uint64_t>(header, "index_pos");
    Outline outline{padding.begin + padding.size, {}};
    if (index >= outline.first_record && index <= file.size()) {
      outline.index = {index, file.size() - index};
    }
    return outline;
  }

  std::uint64_t ReadRecord(const Surroundings& around, std::uint64_t offset) override {
    auto [header, data] = RecordAt(around.window, offset);
    const auto op = Ros1Number<Ros1Op>(header, "op");
    if (op == Ros1Op::kMessage) {
      ByteCursor time(Ros1Field(header, "time"));
      const std::chrono::seconds seconds(time.Take<std::uint32_t>());
      OnMessage(around, Ros1Number<std::uint32_t>(header, "conn"),
                seconds + Time(time.Take<std::uint32_t>()), data);
    } else if (op == Ros1Op::kConnection) {
      const auto id = Ros1Number<std::uint32_t>(header, "conn");
      const std::string topic(Ros1Field(header, "topic"));
      const std::string_view fields =
          around.window.At(data.begin, std::min<std::uint64_t>(data.size, kMaxRos1FieldBytes));
      OnChannel(id, {topic, std::string(Ros1Field(fields, "type")), Serialisation::kRos1});
    } else if (op == Ros1Op::kChunk) {
      Chunk chunk{CodecOf(Ros1Field(header, "compression")), data,
                  Ros1Number<std::uint32_t>(header, "size")};
      // The recorder fills in the sizes when it closes the chunk, so this one runs to the cut.
      if (data.size == 0 && chunk.codec) {
        chunk.stored.size = data.size = UINT32_MAX;
        chunk.full_size = kMaxMessageBytes;
      }
      OnChunk(around, chunk);
    } else if (data.begin + data.size > around.end) {
      throw FormatError("a record is cut off");
    }
    return data.begin + data.size;
  }

  static std::optional<Codec> CodecOf(std::string_view name) {
    if (name == "none") return std::nullopt;
    if (name == "bz2") return Codec::kBzip2;
    if (name == "lz4") return Codec::kLz4;
    throw FormatError(fmt::format("the compression \"{}\" is unknown", Printable(name)));
  }
};

}  // namespace

std::unique_ptr<Storage> OpenRos1Storage(const std::filesystem::path& path) {
  return std::make_unique<Ros1Storage>(path);
}

}  // namespace stillmap
