#pragma once

#include "stillmap/app/behaviours/staging_flags.h"
#include "stillmap/app/setting_text.h"
#include "stillmap/places/place_matcher.h"

namespace stillmap {

struct LocateArguments {
  std::string graph;  // To query.
  std::string input;
  std::string output;
  bool is_scenario = false;
  std::string backbone;
  std::string segmenter;
  // To build.
  int views = 1;
  std::optional<float> spacing;
  // To query.
  places::RankingMethod method = places::MatcherOptions().method;
  bool no_rerank = false;
  std::string weights;
  bool writes_evidence = false;
  // For a recording.
  std::optional<int> every;
  FrameRange frames;
  SensorOverrides sensor;
  // For a scenario.
  StagingFlags staging;
  int threads = 1;
  bool json = false;
};

void LocateBuild(const LocateArguments& arguments);
// False if it was interrupted.
bool LocateQuery(const LocateArguments& arguments);

// Null if none is named.
std::unique_ptr<Segmenter> SegmenterOf(const LocateArguments& arguments);
void PrintGraph(const std::filesystem::path& path, const places::Graph& graph, bool as_json);

}  // namespace stillmap
