#pragma once

#include "stillmap/core/camera.h"
#include "stillmap/places/ranking/ranker.h"
#include "stillmap/places/ranking/weights.h"

namespace stillmap::places {

enum class RankingMethod : std::uint8_t { kFilter, kRetrieval, kGoln, kGrnn };
inline constexpr std::array<std::string_view, 4> kMethodNames = {"filter", "retrieval", "goln",
                                                                 "grnn"};

constexpr bool IsNetwork(RankingMethod method) { return method >= RankingMethod::kGoln; }

struct MatcherOptions {
  RankingMethod method = RankingMethod::kFilter;
  bool reranks = true;
  Weights weights{};               // For the networks.
  std::optional<Camera> camera{};  // Of the queries.
};

struct Answer {
  bool is_known = false;
  float probability = 1;  // Of the place if it is known, and else that it is none of the graph's.
  // The likeliest, even if it is not known.
  int place = 0;
  int view = 0;
};

// Says at which of a graph's places each image was taken, from it and those before it.
class PlaceMatcher {
 public:
  // The graph must outlast it.
  PlaceMatcher(const Graph& graph, const MatcherOptions& options);

  Answer Locate(const Impression& impression, std::span<const Thing> things = {});

 private:
  float ChanceOfKnown(float support, int keypoints);

  const Graph& graph_;
  bool reranks_;
  bool has_memory_;
  std::optional<Camera> camera_;
  float support_by_chance_;
  std::unique_ptr<Ranker> ranker_;
  float log_odds_of_known_ = 0.7F;
};

}  // namespace stillmap::places
