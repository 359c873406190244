#pragma once

#include "stillmap/locate/score.h"
#include "stillmap/logbook/summary.h"

namespace stillmap::logbook {

Json SummaryOf(const locate::Graph& graph);

// What a run of queries leaves in its folder: places.csv, report.html and summary.json.
class LocatingLog {
 public:
  // The graph must outlast it.
  LocatingLog(const locate::Graph& graph, std::size_t expected_queries);

  // The image is empty if it could not be read. The true place is known in the simulator.
  void Add(std::size_t frame, const ColourImage& image, const locate::Answer& answer,
           std::optional<int> true_place);

  // `more` comes last.
  Json Summary(const Json& more) const;
  void Write(const std::filesystem::path& folder, const std::string& title,
             const Json& summary) const;

 private:
  struct Row {
    std::size_t frame;
    locate::Answer answer;
    std::optional<int> true_place;
    bool was_read;
    std::string thumbnail;
  };

  std::string Page(const std::string& title, const Json& summary) const;

  const locate::Graph& graph_;
  std::size_t rows_per_thumbnail_;
  std::vector<Row> rows_;
  locate::PlaceScore score_;
};

}  // namespace stillmap::logbook
