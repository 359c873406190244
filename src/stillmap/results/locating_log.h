#pragma once

#include "stillmap/places/ranking/graph_network.h"
#include "stillmap/places/score.h"
#include "stillmap/results/summary.h"

namespace stillmap::results {

Json SummaryOf(const places::Graph& graph);

// What a run of queries leaves in its folder: places.csv, report.html and summary.json.
class LocatingLog {
 public:
  // The graph must outlast it.
  LocatingLog(const places::Graph& graph, std::size_t expected_queries);

  // The image is empty if it could not be read. The true place is known in the simulator.
  void Add(std::size_t frame, const ColourImage& image, const places::Answer& answer,
           std::optional<int> true_place);

  // `more` comes last.
  Json Summary(const Json& more) const;
  void Write(const std::filesystem::path& folder, const std::string& title,
             const Json& summary) const;

 private:
  struct Row {
    std::size_t frame;
    places::Answer answer;
    std::optional<int> true_place;
    bool was_read;
    std::string thumbnail;
  };

  std::string Page(const std::string& title, const Json& summary) const;

  const places::Graph& graph_;
  std::size_t rows_per_thumbnail_;
  std::vector<Row> rows_;
  places::PlaceScore score_;
};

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
