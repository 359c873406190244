#include "stillmap/people/album.h"

#include <algorithm>

#include "stillmap/people/thinning.h"

namespace stillmap::people {
namespace {

constexpr std::size_t kMaxAlbumLooks = 300;
constexpr float kSameLook = 0.01F;

float DistanceToNearest(const Look& look, const std::vector<Look>& looks) {
  float distance = INFINITY;
  for (const Look& other : looks) distance = std::min(distance, 1 - other.dot(look));
  return distance;
}

constexpr std::size_t kMaxValues = 200;
constexpr int kStature = Figure::kParts;
constexpr float kStatureNoise = 0.02F;
constexpr float kTintNoise = 0.03F;
constexpr float kShadeNoise = 0.15F;

struct Prior {
  double likeness;  // To a stranger's value.
  double change;    // The chance that the target's has changed, or is mismeasured.
};

// A face turns away, a top comes off, and a bag hangs beside the thighs.
constexpr std::array<Prior, kStature + 1> kPriors = {
    {{0.05, 0.03}, {0.1, 0.3}, {0.03, 0.3}, {0.03, 0.15}, {0.03, 0.1}, {0.2, 0.2}, {0.15, 0.01}}};

std::optional<Eigen::Array3f> ValueOf(const Figure& figure, int page) {
  if (page == kStature) {
    if (!figure.stature) return std::nullopt;
    return Eigen::Array3f(*figure.stature / kStatureNoise, 0, 0);
  }
  const std::optional<Eigen::Array3f>& colour = figure.colours[page];
  if (!colour) return std::nullopt;
  return *colour / Eigen::Array3f(kTintNoise, kTintNoise, kShadeNoise);
}

// From 0 to 1, by the values that are nearest. Its tail is long, since the light changes.
double LikenessTo(const std::vector<Eigen::Array3f>& values, const Eigen::Array3f& value) {
  double sum = 0;
  for (const Eigen::Array3f& one : values) {
    const float nearness = 1 / (1 + (one - value).square().sum() / 4);
    sum += nearness * nearness * nearness;
  }
  return sum / std::max<std::size_t>(values.size(), 1);
}

}  // namespace

double Album::OddnessOf(const Look& look) const {
  if (of_target_.empty()) return 0;
  return DistanceToNearest(look, of_target_) /
         std::max(DistanceToNearest(look, of_others_), kSameLook);
}

void Album::Add(const Look& look, std::vector<Look>& looks) {
  if (DistanceToNearest(look, looks) >= kSameLook) AddThinning(look, kMaxAlbumLooks, looks);
}

std::optional<double> FigureAlbum::EvidenceOf(const Figure& figure) const {
  constexpr double kShareOfKnownOthers = 0.5;
  std::optional<double> evidence;
  for (int page = 0; page <= kStature; ++page) {
    const std::optional<Eigen::Array3f> value = ValueOf(figure, page);
    if (!value || of_target_[page].empty()) continue;
    double if_other = kPriors[page].likeness;
    if (!of_others_[page].empty()) {
      if_other = std::lerp(if_other, LikenessTo(of_others_[page], *value), kShareOfKnownOthers);
    }
    const double ratio = LikenessTo(of_target_[page], *value) / if_other;
    evidence = evidence.value_or(0) + std::log(std::lerp(ratio, 1., kPriors[page].change));
  }
  return evidence;
}

void FigureAlbum::Add(const Figure& figure, Pages& pages) {
  for (int page = 0; page <= kStature; ++page) {
    if (const auto value = ValueOf(figure, page)) AddThinning(*value, kMaxValues, pages[page]);
  }
}

}  // namespace stillmap::people
