#pragma once

#include "stillmap/places/describing/impression.h"

namespace stillmap::places {

// Two keypoints, each of which is the most like the other.
struct KeypointPair {
  int stored;             // Its index in the graph's view.
  Eigen::Vector2f spot;   // In the query.
  Eigen::Vector2f shift;  // From there to its spot in the view.
};

// Of length 1 or 0.
Eigen::MatrixXf UnitLooksOf(const Keypoints& keypoints);

std::vector<KeypointPair> PairsOf(const Keypoints& query, const Eigen::MatrixXf& unit_looks,
                                  const Keypoints& stored);

// The most pairs that one shift of the whole image explains. A step forward or back spoils many,
// so it is highest for the nearest view, which an epipolar test would not be.
int CountAgreeing(std::span<const KeypointPair> pairs);

// Those that move as a few near them do. This keeps nearly all that are right, from any distance.
std::vector<KeypointPair> LocallySupported(std::span<const KeypointPair> pairs);

}  // namespace stillmap::places
