#include "stillmap/people/head.h"

namespace stillmap::people {
namespace {

constexpr int kBatch = 16;
constexpr float kLearningRate = 0.002F;

class Adam {
 public:
  explicit Adam(const Eigen::MatrixXf& weights)
      : mean_(Eigen::ArrayXXf::Zero(weights.rows(), weights.cols())), square_(mean_) {}

  void Step(const Eigen::MatrixXf& gradient, Eigen::MatrixXf& weights) {
    constexpr float kMeanDecay = 0.9F;
    constexpr float kSquareDecay = 0.999F;
    ++steps_;
    mean_ += (1 - kMeanDecay) * (gradient.array() - mean_);
    square_ += (1 - kSquareDecay) * (gradient.array().square() - square_);
    weights.array() -= kLearningRate / (1 - std::pow(kMeanDecay, steps_)) * mean_ /
                       ((square_ / (1 - std::pow(kSquareDecay, steps_))).sqrt() + 1e-8F);
  }

 private:
  Eigen::ArrayXXf mean_;
  Eigen::ArrayXXf square_;
  float steps_ = 0;
};

}  // namespace

Head::Head(int values) : squeeze(kRank, values), expand(Eigen::MatrixXf::Zero(values, kRank)) {
  std::mt19937 random;
  for (float& weight : squeeze.reshaped()) {
    weight = (random() % 2 == 0 ? 1 : -1) / std::sqrt(static_cast<float>(kRank));
  }
}

Eigen::MatrixXf Head::Apply(const Eigen::MatrixXf& looks) const {
  Eigen::MatrixXf outputs = looks + expand * (squeeze * looks);
  for (auto output : outputs.colwise()) output.normalize();
  return outputs;
}

float Head::Loss(const Eigen::MatrixXf& batch, int targets, Head& gradient) const {
  const Eigen::MatrixXf codes = squeeze * batch;
  Eigen::MatrixXf outputs = batch + expand * codes;
  const Eigen::RowVectorXf lengths = outputs.colwise().norm().cwiseMax(1e-6F);
  outputs.array().rowwise() /= lengths.array();

  float loss = 0;
  Eigen::MatrixXf slopes = Eigen::MatrixXf::Zero(batch.rows(), batch.cols());
  for (int anchor = 0; anchor < targets; ++anchor) {
    const Eigen::RowVectorXf distances = (outputs.colwise() - outputs.col(anchor)).colwise().norm();
    int positive = 0;
    int negative = 0;
    const float gap = distances.head(targets).maxCoeff(&positive) -
                      distances.tail(batch.cols() - targets).minCoeff(&negative);
    loss += std::log1p(std::exp(gap)) / targets;
    const float pull = 1 / (1 + std::exp(-gap)) / targets;
    for (const auto& [other, sign] : {std::pair(positive, 1.F), {targets + negative, -1.F}}) {
      const Eigen::VectorXf slope =
          sign * pull * (outputs.col(anchor) - outputs.col(other)).normalized();
      slopes.col(anchor) += slope;
      slopes.col(other) -= slope;
    }
  }
  for (int i = 0; i < batch.cols(); ++i) {
    slopes.col(i) =
        (slopes.col(i) - slopes.col(i).dot(outputs.col(i)) * outputs.col(i)) / lengths[i];
  }
  gradient.expand = slopes * codes.transpose();
  gradient.squeeze = (expand.transpose() * slopes) * batch.transpose();
  return loss;
}

void Train(const Eigen::MatrixXf& targets, const Eigen::MatrixXf& others, int batches,
           std::mt19937& random, Head& head) {
  Adam for_squeeze(head.squeeze);
  Adam for_expand(head.expand);
  Head gradient = head;
  Eigen::MatrixXf batch(targets.rows(), kBatch);
  for (int step = 0; step < batches; ++step) {
    for (int i = 0; i < kBatch; ++i) {
      const Eigen::MatrixXf& source = i < kBatch / 2 ? targets : others;
      batch.col(i) = source.col(static_cast<Eigen::Index>(random() % source.cols()));
    }
    head.Loss(batch, kBatch / 2, gradient);
    for_squeeze.Step(gradient.squeeze, head.squeeze);
    for_expand.Step(gradient.expand, head.expand);
  }
}

}  // namespace stillmap::people
