#include "stillmap/people/target_model.h"

namespace stillmap::people {
namespace {

constexpr int kMaxUpdates = 100;
// Many values are 0 for long, and would else count without bound.
constexpr float kShareOfMeanVariance = 1;
// Lest the model collapse on someone who stands still.
constexpr float kLeastSquaredSpread = 0.03F;
// What is assumed before there are samples, and how many of those it is worth.
constexpr float kUsualSquaredSpread = 0.1F;
constexpr double kUsualDistanceVariance = 0.04;
constexpr float kWorthOfUsual = 5;

}  // namespace

TargetModel::TargetModel(std::span<const Sample> samples)
    : updates_(std::min(static_cast<int>(samples.size()), kMaxUpdates)) {
  const Time span = samples.back().time - samples.front().time;
  const Time block = std::clamp<Time>(span / 3, Time(1), std::chrono::seconds(1));
  std::vector<const Look*> fitted;
  std::vector<const Look*> held_out;
  for (const auto& [time, look] : samples) {
    ((time - samples.front().time) / block % 3 == 2 ? held_out : fitted).push_back(&look);
  }
  Fit(fitted);
  Eigen::ArrayXd distances(held_out.size());
  for (std::size_t i = 0; i < held_out.size(); ++i) distances[i] = DistanceOf(*held_out[i]);
  const double count = held_out.size() + kWorthOfUsual;
  mean_distance_ = (distances.sum() + kWorthOfUsual) / count;
  distance_variance_ =
      ((distances - mean_distance_).square().sum() + kWorthOfUsual * kUsualDistanceVariance) /
      count;
  // No sample is wasted.
  fitted.insert(fitted.end(), held_out.begin(), held_out.end());
  Fit(fitted);
}

void TargetModel::Fit(std::span<const Look* const> looks) {
  mean_.setZero(looks.front()->size());
  for (const Look* look : looks) mean_ += look->array() / looks.size();
  variances_.setConstant(mean_.size(), kWorthOfUsual * kUsualSquaredSpread / mean_.size());
  for (const Look* look : looks) variances_ += (look->array() - mean_).square();
  variances_ /= looks.size() + kWorthOfUsual;
}

double TargetModel::DistanceOf(const Look& look) const {
  const float floor =
      kShareOfMeanVariance * std::max(variances_.mean(), kLeastSquaredSpread / mean_.size());
  return std::sqrt((1 + kShareOfMeanVariance) *
                   ((look.array() - mean_).square() / (variances_ + floor)).mean());
}

double TargetModel::Threshold() const { return mean_distance_ + 2 * std::sqrt(distance_variance_); }

void TargetModel::Adapt(const Look& look) {
  const double distance = DistanceOf(look);
  // As printed, a target who stands still would be learnt faster, against the damping's aim.
  const auto gain = static_cast<float>(std::min(distance / 2, 1.) * 2 / (updates_ + 1));
  const double distance_gain = 2 / (updates_ * std::max(2 * distance / Threshold(), 1.) + 1);
  variances_ += gain * ((look.array() - mean_).square() - variances_);
  mean_ += gain * (look.array() - mean_);
  const double surprise = distance - mean_distance_;
  distance_variance_ += distance_gain * (surprise * surprise - distance_variance_);
  mean_distance_ += distance_gain * surprise;
  updates_ = std::min(updates_ + 1, kMaxUpdates);
}

}  // namespace stillmap::people
