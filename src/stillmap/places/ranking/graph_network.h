#pragma once

#include "stillmap/places/ranking/ranker.h"
#include "stillmap/places/ranking/weights.h"

namespace stillmap::places {

// A column for each view, and then for each object.
Eigen::MatrixXf NodeFeaturesOf(const QueryEvidence& evidence, const Graph& graph);

// GOLN, or with a recurrence GRNN (Felicioni et al.), on how alike nodes are to the query rather
// than on what they look like. python/stillmap/_locate/network.py is the same, for training.
std::unique_ptr<Ranker> MakeGraphNetwork(const Graph& graph, NetworkWeights weights);

}  // namespace stillmap::places
