// ROS 2's SQLite bags: a table of topics, and one of messages.

#include <fmt/core.h>

#include <map>

#include "stillmap/io/bag/sqlite_leaves.h"
#include "stillmap/io/bag/storage.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/database.h"

namespace stillmap {
namespace {

class SqliteStorage final : public Storage {
 public:
  explicit SqliteStorage(const std::filesystem::path& path)
      : database_(path, Database::Access::kSalvage),
        leaves_(std::make_unique<SqliteLeaves>(path)) {}

  std::vector<std::string> Walk(const StorageVisitor& visitor) override {
    ReadTopics(visitor);
    std::int64_t last_id = 0;
    try {
      // In the order of the rows, which needs no index.
      Statement row = database_.Prepare(
          "SELECT rowid, topic_id, timestamp, length(data) FROM messages NOT INDEXED");
      while (row.NextRow()) {
        last_id = row.TakeInteger(0, INT64_MAX);
        const std::int64_t topic = row.TakeInteger(INT64_MIN, INT64_MAX);
        const std::int64_t time = row.TakeInteger(INT64_MIN, INT64_MAX);
        Visit(visitor,
              {last_id, topic, time, static_cast<std::uint64_t>(row.TakeInteger(0, INT64_MAX))});
      }
    } catch (const DatabaseError&) {
      for (const SqliteLeaves::Row& row : leaves_->RowsAfter(last_id)) Visit(visitor, row);
      return {"is cut off or damaged; it is read as far as it can be"};
    }
    leaves_.reset();
    return {};
  }

  void Read(const MessagePlace& place, std::string& bytes) override {
    ReadStart(place, place.size, bytes);
  }

 private:
  static constexpr std::int32_t kFromLeaves = 0;

  void ReadTopics(const StorageVisitor& visitor) {
    Statement row = database_.Prepare("SELECT id, name, type, serialization_format FROM topics");
    for (std::size_t count = 0; count < kMaxChannels && row.NextRow(); ++count) {
      const std::int64_t id = row.TakeInteger(INT64_MIN, INT64_MAX);
      Channel channel{row.TakeText(), row.TakeText()};
      if (row.TakeText() == "cdr") channel.serialisation = Serialisation::kCdr;
      channels_[id] = visitor.on_channel(channel);
    }
  }

  // A row that SQLite gave has no cell.
  void Visit(const StorageVisitor& visitor, const SqliteLeaves::Row& row) {
    if (row.size > kMaxMessageBytes) {
      throw FormatError(
          fmt::format("a message is beyond the limit of {} MB", kMaxMessageBytes >> 20));
    }
    const auto channel = channels_.find(row.topic);
    if (channel == channels_.end()) return;
    const auto size = static_cast<std::uint32_t>(row.size);
    const MessagePlace place = row.cell > 0
                                   ? MessagePlace{row.cell, size, kFromLeaves}
                                   : MessagePlace{static_cast<std::uint64_t>(row.id), size};
    visitor.on_message(channel->second, Time(row.nanoseconds), place, [&](std::size_t count) {
      ReadStart(place, std::min<std::size_t>(count, size), start_);
      return std::string_view(start_);
    });
  }

  void ReadStart(const MessagePlace& place, std::size_t count, std::string& bytes) {
    if (place.chunk == kFromLeaves) return leaves_->ReadData(place.offset, count, bytes);
    try {
      data_.Read(static_cast<std::int64_t>(place.offset), count, bytes);
    } catch (const DatabaseError& error) {
      throw FormatError(error.what());
    }
  }

  Database database_;
  BlobColumn data_{database_, "messages", "data"};
  std::unique_ptr<SqliteLeaves> leaves_;  // Kept only if the file is damaged.
  std::map<std::int64_t, int> channels_;
  std::string start_;
};

}  // namespace

std::unique_ptr<Storage> OpenSqliteStorage(const std::filesystem::path& path) {
  return std::make_unique<SqliteStorage>(path);
}

}  // namespace stillmap
