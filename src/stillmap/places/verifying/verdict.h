#pragma once

#include "stillmap/core/camera.h"
#include "stillmap/places/describing/impression.h"
#include "stillmap/places/graph/graph.h"

namespace stillmap::places {

// What the keypoints of a query say of a few views.
struct Verification {
  // By view: how many times as many keypoints agree as would by chance, and at least 1.
  Eigen::VectorXf support;
  Eigen::VectorXf likelihoods;  // By place, and 1 where nothing is known.
  float best_support = 0;       // Of any view or pose. It may be under 1.
};

// With a camera, and a graph that has depth, it also finds where the query was taken. Then the
// nearest place wins, even if another has the view that looks most alike.
Verification VerdictOn(std::span<const int> views, const Keypoints& query,
                       const std::optional<Camera>& camera, const Graph& graph);

}  // namespace stillmap::places
