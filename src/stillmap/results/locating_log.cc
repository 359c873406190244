#include "stillmap/results/locating_log.h"

#include <fmt/core.h>

#include "stillmap/places/graph/graph_file.h"
#include "stillmap/report/page.h"
#include "stillmap/report/report.h"

namespace stillmap::results {
namespace {

// A page then stays under about 30 MB.
constexpr std::size_t kMaxThumbnails = 2000;

Json PlacesForPage(const places::Graph& graph) {
  Json places = Json::array();
  for (const auto& [position, map_id, neighbours] : graph.places) {
    Json& place = places.emplace_back(Json{{"neighbours", neighbours}, {"map_id", map_id}});
    if (position) place.update({{"x", position->x()}, {"y", position->y()}, {"z", position->z()}});
  }
  return places;
}

}  // namespace

Json SummaryOf(const places::Graph& graph) {
  return {{"format_version", places::kGraphFormat},
          {"places", graph.places.size()},
          {"edges", graph.EdgeCount()},
          {"views", graph.views.size()},
          {"objects", graph.objects.size()},
          {"has_depth", graph.HasDepth()},
          {"backbone", graph.backbone.name.empty() ? Json() : Json(graph.backbone.name)}};
}

LocatingLog::LocatingLog(const places::Graph& graph, std::size_t expected_queries)
    : graph_(graph), rows_per_thumbnail_(expected_queries / (kMaxThumbnails + 1) + 1) {}

void LocatingLog::Add(std::size_t frame, const ColourImage& image, const places::Answer& answer,
                      std::optional<int> true_place) {
  const bool is_shown = !image.empty() && rows_.size() % rows_per_thumbnail_ == 0;
  rows_.push_back(
      {frame, answer, true_place, !image.empty(), is_shown ? places::ThumbnailOf(image) : ""});
  if (true_place) score_.Add(answer, *true_place, graph_);
}

Json LocatingLog::Summary(const Json& more) const {
  const auto share = [&](double count) {
    return score_.queries > 0 ? Json(count / score_.queries) : Json();
  };
  Json summary = {{"version", STILLMAP_VERSION},
                  {"frames", rows_.size()},
                  {"unknown", std::ranges::count_if(
                                  rows_, [](const Row& row) { return !row.answer.is_known; })},
                  {"unreadable", std::ranges::count(rows_, false, &Row::was_read)},
                  {"exact", share(score_.exact)},
                  {"within_one_hop", share(score_.within_a_hop)},
                  {"exact_by_chance", share(score_.exact_by_chance)},
                  {"within_one_hop_by_chance", share(score_.within_a_hop_by_chance)},
                  {"graph", SummaryOf(graph_)}};
  summary.update(more);
  return summary;
}

void LocatingLog::Write(const std::filesystem::path& folder, const std::string& title,
                        const Json& summary) const {
  std::string table = "frame,place,probability\n";
  for (const Row& row : rows_) {
    const places::Answer& answer = row.answer;
    table +=
        fmt::format("{},{},{:.4f}\n", row.frame,
                    answer.is_known ? std::to_string(answer.place) : "unknown", answer.probability);
  }
  WriteFileAtomically(folder / "places.csv", table);
  WriteFileAtomically(folder / kReportFileName, Page(title, summary));
  WriteSummary(folder, summary);
}

std::string LocatingLog::Page(const std::string& title, const Json& summary) const {
  Json rows = Json::array();
  nlohmann::json views = nlohmann::json::object();
  for (const auto& [frame, answer, true_place, was_read, thumbnail] : rows_) {
    if (thumbnail.empty()) continue;
    rows.push_back({{"frame", frame},
                    {"known", answer.is_known},
                    {"place", answer.place},
                    {"view", answer.view},
                    {"probability", std::round(1000. * answer.probability) / 1000},
                    {"truth", true_place ? Json(*true_place) : Json()},
                    {"image", Base64(thumbnail)}});
    views[std::to_string(answer.view)] = Base64(graph_.views[answer.view].thumbnail);
  }
  const Json data = {{"title", title},
                     {"summary", summary},
                     {"places", PlacesForPage(graph_)},
                     {"views", views},
                     {"rows", rows}};
  return AssemblePage("locating_page", {"elements", "plots", "locating"},
                      data.dump(-1, ' ', false, Json::error_handler_t::replace));
}

EvidenceLog::EvidenceLog(const places::Graph& graph, const places::Weights& weights)
    : graph_(graph),
      goln_(MakeGraphNetwork(graph, weights.goln)),
      grnn_(MakeGraphNetwork(graph, weights.grnn)) {}

void EvidenceLog::Add(const places::QueryEvidence& evidence, std::optional<int> true_place) {
  const auto list = [](const auto& values) {
    return std::vector<float>(values.data(), values.data() + values.size());
  };
  frames_.push_back({{"features", list(NodeFeaturesOf(evidence, graph_))},
                     {"place", true_place ? Json(*true_place) : Json()},
                     {"goln", list(goln_->Rank(evidence))},
                     {"grnn", list(grnn_->Rank(evidence))}});
}

void EvidenceLog::Write(const std::filesystem::path& folder) const {
  Json all = {{"neighbours", Json::array()}, {"views", Json::array()}, {"objects", Json::array()}};
  for (const places::Place& place : graph_.places) all["neighbours"].push_back(place.neighbours);
  for (const places::GraphView& view : graph_.views) all["views"].push_back(view.place);
  for (const places::GraphObject& object : graph_.objects) all["objects"].push_back(object.views);
  all["frames"] = frames_;
  WriteFileAtomically(folder / "evidence.json", all.dump());
}

}  // namespace stillmap::results
