#include "stillmap/io/bag/mcap_writer.h"

#include <fmt/core.h>
#include <libdeflate.h>
#include <zstd.h>

#include <algorithm>

#include "stillmap/io/bag/message_definitions.h"
#include "stillmap/io/bytes.h"

namespace stillmap {
namespace {

constexpr std::size_t kMcapChunkBytes = 1 << 20;
constexpr int kMcapZstdLevel = 1;

// Text and lists go after their length in 32 bits, and numbers as they are.
template <typename... Fields>
std::string McapFields(const Fields&... fields) {
  std::string bytes;
  const auto append = [&]<typename Field>(const Field& field) {
    if constexpr (std::is_convertible_v<Field, std::string_view>) {
      AppendBytes(bytes, static_cast<std::uint32_t>(std::string_view(field).size()));
      bytes += field;
    } else {
      AppendBytes(bytes, field);
    }
  };
  (append(fields), ...);
  return bytes;
}

void AppendRecord(std::string& bytes, McapOp op, std::string_view fields,
                  std::string_view data = {}) {
  AppendBytes(bytes, op, std::uint64_t{fields.size() + data.size()});
  bytes.append(fields).append(data);
}

// As rosbag2 stores a reliable publisher's, in the numbers that all its versions read.
std::string QualityOfService(bool is_latched) {
  constexpr std::string_view kForEver = "{sec: 9223372036, nsec: 854775807}";
  return fmt::format(
      "- history: 1\n  depth: 10\n  reliability: 1\n  durability: {0}\n  deadline: {1}\n  "
      "lifespan: {1}\n"
      "  liveliness: 1\n  liveliness_lease_duration: {1}\n  avoid_ros_namespace_conventions: false",
      is_latched ? 1 : 2, kForEver);
}

}  // namespace

McapWriter::McapWriter(const std::filesystem::path& path) : file_(path) {
  std::string start(kMcapMagic);
  AppendRecord(start, McapOp::kHeader, McapFields("ros2", "stillmap"));
  Emit(start);
}

void McapWriter::Emit(std::string_view bytes) {
  file_.Write(bytes);
  position_ += bytes.size();
}

std::uint16_t McapWriter::ChannelOf(const std::string& topic, std::string_view type,
                                    bool is_latched) {
  const auto [schema, is_new_type] = schemas_.try_emplace(type, schemas_.size() + 1);
  if (is_new_type) {
    const std::string fields = McapFields(schema->second, type, "ros2msg", DefinitionOf(type));
    for (std::string* records : {&chunk_, &schema_records_}) {
      AppendRecord(*records, McapOp::kSchema, fields);
    }
  }
  const auto [channel, is_new_topic] = channels_.try_emplace(topic, channels_.size() + 1);
  if (is_new_topic) {
    const std::string fields =
        McapFields(channel->second, schema->second, topic, "cdr",
                   McapFields("offered_qos_profiles", QualityOfService(is_latched)));
    for (std::string* records : {&chunk_, &channel_records_}) {
      AppendRecord(*records, McapOp::kChannel, fields);
    }
  }
  return channel->second;
}

void McapWriter::Write(const std::string& topic, Time time, const EncodedMessage& message,
                       bool is_latched) {
  const std::uint16_t channel = ChannelOf(topic, message.type, is_latched);
  const std::uint64_t logged = std::max(time, Time(0)).count();
  for (Span* span : {&span_, &chunk_span_}) {
    *span = {std::min(span->first, logged), std::max(span->last, logged)};
  }
  AppendBytes(message_indexes_[channel], logged, std::uint64_t{chunk_.size()});
  const auto sequence = static_cast<std::uint32_t>(counts_[channel]++);
  AppendRecord(chunk_, McapOp::kMessage, McapFields(channel, sequence, logged, logged),
               message.bytes);
  if (chunk_.size() >= kMcapChunkBytes) CloseChunk();
}

void McapWriter::CloseChunk() {
  if (chunk_.empty()) return;
  std::string packed(ZSTD_compressBound(chunk_.size()), '\0');
  const std::uint64_t packed_size =
      ZSTD_compress(packed.data(), packed.size(), chunk_.data(), chunk_.size(), kMcapZstdLevel);
  if (ZSTD_isError(packed_size) != 0) throw std::runtime_error(ZSTD_getErrorName(packed_size));
  packed.resize(packed_size);
  const std::uint64_t size = chunk_.size();
  std::string records;
  AppendRecord(
      records, McapOp::kChunk,
      McapFields(chunk_span_, size, libdeflate_crc32(0, chunk_.data(), size), "zstd", packed_size),
      packed);
  const std::uint64_t length = records.size();
  std::string index_offsets;
  for (const auto& [channel, entries] : message_indexes_) {
    AppendBytes(index_offsets, channel, position_ + records.size());
    AppendRecord(records, McapOp::kMessageIndex, McapFields(channel, entries));
  }
  AppendRecord(chunk_index_records_, McapOp::kChunkIndex,
               McapFields(chunk_span_, position_, length, index_offsets, records.size() - length,
                          "zstd", packed_size, size));
  Emit(records);
  ++chunk_count_;
  chunk_.clear();
  chunk_span_ = {};
  message_indexes_.clear();
}

void McapWriter::Finish() {
  constexpr std::uint32_t kNone = 0;
  CloseChunk();
  std::string data_end;
  AppendRecord(data_end, McapOp::kDataEnd, McapFields(kNone));
  Emit(data_end);

  std::uint64_t total = 0;
  std::string counts;
  for (const auto& [channel, count] : counts_) {
    total += count;
    AppendBytes(counts, channel, count);
  }
  std::string statistics;
  AppendRecord(statistics, McapOp::kStatistics,
               McapFields(total, static_cast<std::uint16_t>(schemas_.size()),
                          static_cast<std::uint32_t>(channels_.size()), kNone, kNone, chunk_count_,
                          total > 0 ? span_ : Span{0, 0}, counts));
  const std::uint64_t summary_start = position_;
  std::string end;
  for (const auto& [op, group] : {std::pair(McapOp::kSchema, &schema_records_),
                                  {McapOp::kChannel, &channel_records_},
                                  {McapOp::kStatistics, &statistics},
                                  {McapOp::kChunkIndex, &chunk_index_records_}}) {
    if (group->empty()) continue;
    AppendRecord(end, McapOp::kSummaryOffset,
                 McapFields(op, position_, std::uint64_t{group->size()}));
    Emit(*group);
  }
  AppendRecord(end, McapOp::kFooter, McapFields(summary_start, position_, kNone));
  Emit(end.append(kMcapMagic));
  file_.Commit();
}

}  // namespace stillmap
