#pragma once

#include <random>

#include "stillmap/people/person_sighting.h"

namespace stillmap::people {

// The layers that are trained on top of the frozen embedder: a look plus a correction of low rank,
// at unit length. Untrained, it changes nothing.
struct Head {
  static constexpr int kRank = 16;

  explicit Head(int values);

  // A column for each look.
  Eigen::MatrixXf Apply(const Eigen::MatrixXf& looks) const;

  // The soft triplet loss: the mean of log(1 + exp(d_p - d_n)), for each of the first `targets`
  // columns with the farthest of those and the nearest of the others.
  float Loss(const Eigen::MatrixXf& batch, int targets, Head& gradient) const;

  Eigen::MatrixXf squeeze;  // kRank rows
  Eigen::MatrixXf expand;   // kRank columns
};

// One step of Adam for each batch of 16, of which half are the target's. There must be one of each.
void Train(const Eigen::MatrixXf& targets, const Eigen::MatrixXf& others, int batches,
           std::mt19937& random, Head& head);

}  // namespace stillmap::people
