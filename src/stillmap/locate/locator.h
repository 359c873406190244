#pragma once

#include "stillmap/core/camera.h"
#include "stillmap/locate/ranking/ranker.h"
#include "stillmap/locate/ranking/weights.h"

namespace stillmap::locate {

enum class Method : std::uint8_t { kFilter, kRetrieval, kGoln, kGrnn };
inline constexpr std::array<std::string_view, 4> kMethodNames = {"filter", "retrieval", "goln",
                                                                 "grnn"};

constexpr bool IsNetwork(Method method) { return method >= Method::kGoln; }

struct LocatorOptions {
  Method method = Method::kFilter;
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
class Locator {
 public:
  // The graph must outlast it.
  Locator(const Graph& graph, const LocatorOptions& options);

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

}  // namespace stillmap::locate
