#include "stillmap/visual/depth/disparity_matcher.h"

#include <algorithm>
#include <cmath>

namespace stillmap {
namespace {

// The horizon must have a neighbour on either side.
constexpr int kLeastDisparity = -2;
// Four differences must fit into a byte.
constexpr int kGradientCap = 31;
constexpr int kMinLeadPercent = 10;
// How much a node's own cost must rise beside its best disparity.
constexpr int kMinRise = 8;
constexpr int kMinAgreeingNeighbours = 4;

// Sobel's, clipped.
void TakeGradients(const GreyImage& image, GreyImage& gradients) {
  const int width = image.width();
  gradients.Assign(width, image.height(), kGradientCap);
  for (int y = 1; y + 1 < image.height(); ++y) {
    const std::uint8_t* const p = image.row(y);
    std::uint8_t* const out = gradients.row(y);
    for (int x = 1; x + 1 < width; ++x) {
      const auto gradient =
          static_cast<std::int16_t>(2 * (p[x + 1] - p[x - 1]) + p[x + 1 - width] -
                                    p[x - 1 - width] + p[x + 1 + width] - p[x - 1 + width]);
      out[x] = std::clamp<std::int16_t>(gradient, -kGradientCap, kGradientCap) + kGradientCap;
    }
  }
}

}  // namespace

const Image<float>& DisparityMatcher::Match(const GreyImage& left, const GreyImage& right) {
  const int nodes = left.width() / 2;
  const int rows = left.height() / 2;
  TakeGradients(left, left_);
  TakeGradients(right, mirrored_);
  for (int y = 0; y < mirrored_.height(); ++y) {
    std::reverse(mirrored_.row(y), mirrored_.row(y) + mirrored_.width());
  }
  rows_.Resize(nodes, 3);
  window_.resize(nodes);
  totals_.resize(nodes);
  winners_.resize(nodes);
  from_above_.assign(nodes, {});
  mirrored_costs_.resize(2 * nodes + kDisparities);
  mirrored_disparities_.resize(2 * nodes + kDisparities);
  raw_.Assign(nodes, rows, kNone);
  for (int row = 0; row < rows; ++row) {
    CompareNodes(left_.row(2 * row), left_.width(),
                 mirrored_.row(2 * row) + kMargin + kLeastDisparity, mirrored_.width(), nodes,
                 rows_.row(row % 3));
    if (row >= 2) MatchRow(row - 1);
  }
  RemoveSpecks();
  return disparities_;
}

void DisparityMatcher::MatchRow(int row) {
  const int nodes = raw_.width();
  FollowPaths({rows_.row(0), rows_.row(1), rows_.row(2)}, nodes, from_above_.data(), window_.data(),
              totals_.data());
  ChooseWinners(totals_.data(), nodes, winners_.data(), mirrored_costs_.data(),
                mirrored_disparities_.data());
  for (int node = 0; node < nodes; ++node) {
    const auto [best, cost, rival_cost] = winners_[node];
    if (best == 0 || best == kDisparities - 1 ||
        100 * rival_cost <= (100 + kMinLeadPercent) * cost ||
        std::abs(mirrored_disparities_[2 * (nodes - 1 - node) + best] - best) > 2) {
      continue;
    }
    // The paths favour whole disparities, so the fraction comes from the node's own costs, as a V.
    const std::int16_t* const own = &window_[node].of[best];
    const int rise = std::max(own[-1], own[1]) - own[0];
    if (rise < kMinRise) continue;
    const float fraction = static_cast<float>(own[-1] - own[1]) / static_cast<float>(2 * rise);
    if (std::abs(fraction) < 1) {
      raw_(node, row) = static_cast<float>(best + kLeastDisparity) + fraction;
    }
  }
}

// What remains is averaged with the neighbours that agree.
void DisparityMatcher::RemoveSpecks() {
  constexpr float kAgreement = 1.25F;
  const int width = raw_.width();
  disparities_.Assign(width, raw_.height(), kNone);
  for (int y = 1; y + 1 < raw_.height(); ++y) {
    const float* const raw = raw_.row(y);
    float* __restrict const out = disparities_.row(y);
    for (int x = 1; x + 1 < width; ++x) {
      float sum = 0;
      int count = 0;
      for (int i = 0; i < 9; ++i) {
        const float other = raw[(i / 3 - 1) * width + x + i % 3 - 1];
        const int agrees = std::abs(other - raw[x]) < kAgreement ? 1 : 0;
        sum += static_cast<float>(agrees) * other;
        count += agrees;
      }
      const float mean = sum / static_cast<float>(count);
      out[x] = count > kMinAgreeingNeighbours ? mean : kNone;
    }
  }
}

}  // namespace stillmap
