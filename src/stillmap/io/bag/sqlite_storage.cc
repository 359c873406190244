// ROS 2's SQLite bags: a table of topics, and one of messages.

#include <fmt/core.h>

#include <map>

#include "stillmap/io/bag/storage.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/database.h"

namespace stillmap {
namespace {

class SqliteStorage final : public Storage {
 public:
  explicit SqliteStorage(const std::filesystem::path& path)
      : database_(path, Database::Access::kSalvage) {}

  std::vector<std::string> Walk(const StorageVisitor& visitor) override {
    const std::map<std::int64_t, int> channels = ReadTopics(visitor);
    std::size_t count = 0;
    std::string start;
    try {
      // In the order of the rows, which needs no index.
      Statement row = database_.Prepare(
          "SELECT rowid, topic_id, timestamp, length(data) FROM messages NOT INDEXED");
      for (; row.NextRow(); ++count) {
        const std::int64_t id = row.TakeInteger(0, INT64_MAX);
        const auto channel = channels.find(row.TakeInteger(INT64_MIN, INT64_MAX));
        const Time recorded(row.TakeInteger(INT64_MIN, INT64_MAX));
        const std::int64_t size = row.TakeInteger(0, INT64_MAX);
        if (std::cmp_greater(size, kMaxMessageBytes)) {
          throw FormatError(
              fmt::format("a message is beyond the limit of {} MB", kMaxMessageBytes >> 20));
        }
        if (channel == channels.end()) continue;
        const MessagePlace place{static_cast<std::uint64_t>(id), static_cast<std::uint32_t>(size)};
        visitor.on_message(channel->second, recorded, place, [&](std::size_t bytes) {
          data_.Read(id, std::min<std::size_t>(bytes, size), start);
          return std::string_view(start);
        });
      }
    } catch (const DatabaseError& error) {
      return {fmt::format("is cut off or damaged ({}); it is read up to message {}", error.what(),
                          count)};
    }
    return {};
  }

  void Read(const MessagePlace& place, std::string& bytes) override {
    try {
      data_.Read(static_cast<std::int64_t>(place.offset), place.size, bytes);
    } catch (const DatabaseError& error) {
      throw FormatError(error.what());
    }
  }

 private:
  std::map<std::int64_t, int> ReadTopics(const StorageVisitor& visitor) {
    std::map<std::int64_t, int> channels;
    Statement row = database_.Prepare("SELECT id, name, type, serialization_format FROM topics");
    for (std::size_t count = 0; count < kMaxChannels && row.NextRow(); ++count) {
      const std::int64_t id = row.TakeInteger(INT64_MIN, INT64_MAX);
      Channel channel{row.TakeText(), row.TakeText()};
      if (row.TakeText() == "cdr") channel.serialisation = Serialisation::kCdr;
      channels[id] = visitor.on_channel(channel);
    }
    return channels;
  }

  Database database_;
  BlobColumn data_{database_, "messages", "data"};
};

}  // namespace

std::unique_ptr<Storage> OpenSqliteStorage(const std::filesystem::path& path) {
  return std::make_unique<SqliteStorage>(path);
}

}  // namespace stillmap
