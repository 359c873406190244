#include "stillmap/results/evidence_log.h"

namespace stillmap::results {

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
