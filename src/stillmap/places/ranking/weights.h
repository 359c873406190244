#pragma once

#include <Eigen/Core>
#include <array>
#include <filesystem>
#include <optional>
#include <string>

namespace stillmap::places {

// Of a node, as a network takes it.
inline constexpr int kNodeFeatures = 7;

// These take and give a column for each node.
struct Layer {
  Eigen::MatrixXf weight;
  Eigen::VectorXf bias;

  Eigen::MatrixXf operator()(const Eigen::MatrixXf& inputs) const {
    return (weight * inputs).colwise() + bias;
  }
};

struct Perceptron {
  Layer hidden;
  Layer output;

  Eigen::MatrixXf operator()(const Eigen::MatrixXf& inputs) const {
    return output(hidden(inputs).cwiseMax(0));
  }
};

// Of one graph network. All nodes share them, so they suit a graph of any size.
struct NetworkWeights {
  Layer embed;
  std::array<Perceptron, 2> messages;
  std::array<Perceptron, 2> updates;
  Perceptron global;
  std::optional<Layer> recurrence;
  Layer head;
};

struct Weights {
  static constexpr int kFormat = 1;

  NetworkWeights goln;
  NetworkWeights grnn;
};

// Of the JSON that `stillmap locate train` writes. These throw InputError.
Weights ParseWeights(const std::string& name, std::string_view text);
// For no path, those that come with Stillmap.
Weights LoadWeights(const std::filesystem::path& path);

}  // namespace stillmap::places
