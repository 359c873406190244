#pragma once

#include "stillmap/places/ranking/graph_network.h"
#include "stillmap/results/summary.h"

namespace stillmap::results {

// What the graph networks are given and what they make of it, for their training to read.
class EvidenceLog {
 public:
  // The graph must outlast it.
  EvidenceLog(const places::Graph& graph, const places::Weights& weights);

  void Add(const places::QueryEvidence& evidence, std::optional<int> true_place);
  void Write(const std::filesystem::path& folder) const;

 private:
  const places::Graph& graph_;
  std::unique_ptr<places::Ranker> goln_;
  std::unique_ptr<places::Ranker> grnn_;
  Json frames_ = Json::array();
};

}  // namespace stillmap::results
