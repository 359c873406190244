#include "stillmap/suite/records.h"

#include "stillmap/io/file.h"

namespace stillmap::suite {

Json ReadJsonOrNull(const std::filesystem::path& path) {
  constexpr std::size_t kMaxBytes = std::size_t{16} << 20;
  constexpr int kMaxDepth = 16;
  std::error_code missing;
  const std::uintmax_t size = std::filesystem::file_size(path, missing);
  if (missing || size > kMaxBytes) return {};
  const auto is_shallow = [](int depth, Json::parse_event_t, Json&) { return depth < kMaxDepth; };
  Json json = Json::parse(StartOfFile(path, size), is_shallow, false);
  return json.is_object() ? json : Json();
}

std::filesystem::path RecordPathOf(const Json& order) {
  const std::string folder = order.at("folder");
  return folder + (order.at("kind") == "run" ? "/result.json" : "=job.json");
}

std::optional<Json> StoredResultOf(const Json& order) {
  Json record = ReadJsonOrNull(RecordPathOf(order));
  Json& result = record["result"];
  if (record["fingerprint"] != order.at("fingerprint") || !result.is_object() ||
      !std::filesystem::is_directory(order.at("folder").get<std::string>())) {
    return std::nullopt;
  }
  const bool has_more_time = result.contains("status") && result["status"] == "timed_out" &&
                             record["timeout"] < order.at("timeout");
  return has_more_time ? std::nullopt : std::make_optional<Json>(std::move(result));
}

std::string FormatRecord(const Json& order, const Json& result) {
  return LineOf({{"version", Suite::kVersion},
                 {"fingerprint", order.at("fingerprint")},
                 {"timeout", order.value("timeout", Json())},
                 {"result", result}});
}

}  // namespace stillmap::suite
