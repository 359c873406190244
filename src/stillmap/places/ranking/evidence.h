#pragma once

#include "stillmap/places/describing/things.h"
#include "stillmap/places/graph/graph.h"

namespace stillmap::places {

// How one image compares with a graph. Nothing in it depends on what a backbone's values mean, so
// one ranker serves all backbones and worlds.
struct QueryEvidence {
  // By view.
  Eigen::VectorXf similarity{};
  Eigen::VectorXf standing{};  // In deviations above the mean similarity.
  // By object: of the most alike thing of its class in the image, or 0 if there is none.
  Eigen::VectorXf likeness{};
};

QueryEvidence EvidenceOf(const Impression& impression, std::span<const Thing> things,
                         const Graph& graph);

}  // namespace stillmap::places
