#pragma once

#include "stillmap/locate/ranking/graph_network.h"
#include "stillmap/logbook/summary.h"

namespace stillmap::logbook {

// What the graph networks are given and what they make of it, for their training to read.
class EvidenceLog {
 public:
  // The graph must outlast it.
  EvidenceLog(const locate::Graph& graph, const locate::Weights& weights);

  void Add(const locate::Evidence& evidence, std::optional<int> true_place);
  void Write(const std::filesystem::path& folder) const;

 private:
  const locate::Graph& graph_;
  std::unique_ptr<locate::Ranker> goln_;
  std::unique_ptr<locate::Ranker> grnn_;
  Json frames_ = Json::array();
};

}  // namespace stillmap::logbook
