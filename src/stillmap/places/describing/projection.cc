#include "stillmap/places/describing/projection.h"

#include <Eigen/Eigenvalues>

#include "stillmap/places/describing/products.h"

namespace stillmap::places {

Projection Projection::Fit(const Eigen::MatrixXf& pooled) {
  constexpr Eigen::Index kMaxSamples = 400;
  constexpr float kLeastVariance = 1e-4F;
  const Eigen::Index count = std::min(pooled.cols(), kMaxSamples);
  Eigen::MatrixXf samples(pooled.rows(), count);
  for (int i = 0; i < count; ++i) samples.col(i) = pooled.col(i * pooled.cols() / count);
  Projection fitted{samples.rowwise().mean()};
  samples.colwise() -= fitted.mean;

  // There are far fewer samples than values, so their Gram matrix is the small one.
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXf> gram(InnerProducts(samples, samples));
  const Eigen::Index values =
      std::min<Eigen::Index>((gram.eigenvalues().array() > kLeastVariance).count(), kMaxValues);
  const Eigen::MatrixXf axes =
      InnerProducts(samples.transpose(), gram.eigenvectors().rightCols(values));
  fitted.axes.resize(axes.rows(), values);
  fitted.gains.resize(values);
  for (int i = 0; i < values; ++i) {
    const float step = axes.col(i).cwiseAbs().maxCoeff() / INT8_MAX;
    fitted.axes.col(i) = (axes.col(i) / step).array().rint().cast<std::int8_t>();
    // An axis is as long as the root of its eigenvalue.
    fitted.gains[i] = step * std::pow(gram.eigenvalues().tail(values)[i], -0.75F);
  }
  return fitted;
}

Eigen::VectorXf Projection::Apply(const Eigen::VectorXf& pooled) const {
  const Eigen::VectorXf centred = pooled - mean;
  Eigen::VectorXf values(gains.size());
  Eigen::VectorXf axis;
  for (int i = 0; i < values.size(); ++i) {
    axis = axes.col(i).cast<float>();
    values[i] = gains[i] * axis.dot(centred);
  }
  return values.normalized();
}

}  // namespace stillmap::places
