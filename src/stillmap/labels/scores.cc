#include "stillmap/labels/scores.h"

namespace stillmap::labels {
namespace {

constexpr int kOverlapSteps = 10;
constexpr int kRecallSteps = 101;

struct AreaRange {
  double low;
  double high;

  bool Lacks(const Label& label) const { return label.area < low || label.area > high; }
};

// The mean precision, and the final recall.
std::optional<Eigen::Array2d> CurveOf(std::span<const Contest> contests, double least_overlap,
                                      const AreaRange& areas) {
  std::vector<std::pair<double, bool>> verdicts;  // A score, and whether it is right.
  double truths = 0;
  for (const Contest& contest : contests) {
    std::vector<bool> is_ignored;
    for (const Label* truth : contest.truths) {
      is_ignored.push_back(truth->is_crowd || areas.Lacks(*truth));
      truths += is_ignored.back() ? 0 : 1;
    }
    const std::vector<int> matches = Match(contest, least_overlap, is_ignored);
    for (std::size_t i = 0; i < matches.size(); ++i) {
      if (matches[i] >= 0 ? is_ignored[matches[i]] : areas.Lacks(*contest.results[i])) continue;
      verdicts.emplace_back(contest.results[i]->score, matches[i] >= 0);
    }
  }
  if (truths == 0) return std::nullopt;
  std::ranges::stable_sort(verdicts, std::greater(), &std::pair<double, bool>::first);
  // The best precision at each recall or beyond.
  Eigen::Array<double, kRecallSteps, 1> precisions = Eigen::Array<double, kRecallSteps, 1>::Zero();
  double right = 0;
  int reached = 0;
  for (std::size_t i = 0; i < verdicts.size(); ++i) {
    if (!verdicts[i].second) continue;
    ++right;
    while (reached < kRecallSteps && reached * 0.01 <= right / truths) ++reached;
    precisions.head(reached) = precisions.head(reached).max(right / (i + 1));
  }
  return Eigen::Array2d(precisions.mean(), right / truths);
}

double OverlapAt(int step) { return 0.5 + step * ((0.95 - 0.5) / (kOverlapSteps - 1)); }

std::optional<Eigen::Array2d> MeanCurveOf(std::span<const Contest> contests,
                                          const AreaRange& areas) {
  Eigen::Array2d sum = Eigen::Array2d::Zero();
  for (int step = 0; step < kOverlapSteps; ++step) {
    const std::optional<Eigen::Array2d> curve = CurveOf(contests, OverlapAt(step), areas);
    if (!curve) return std::nullopt;
    sum += *curve;
  }
  return sum / kOverlapSteps;
}

}  // namespace

Precision PrecisionOf(std::span<const Contest> of_one_category) {
  constexpr AreaRange kAll = {0, 1e10};
  const auto part = [](const std::optional<Eigen::Array2d>& curve, int index = 0) {
    return curve ? std::optional((*curve)[index]) : std::nullopt;
  };
  const std::optional<Eigen::Array2d> whole = MeanCurveOf(of_one_category, kAll);
  return {part(whole),
          part(CurveOf(of_one_category, OverlapAt(0), kAll)),
          part(CurveOf(of_one_category, OverlapAt(5), kAll)),
          part(MeanCurveOf(of_one_category, {0, 32 * 32})),
          part(MeanCurveOf(of_one_category, {32 * 32, 96 * 96})),
          part(MeanCurveOf(of_one_category, {96 * 96, kAll.high})),
          part(whole, 1)};
}

Precision MeanOf(std::span<const Precision> categories) {
  Precision mean;
  for (const auto figure : {&Precision::ap, &Precision::ap50, &Precision::ap75, &Precision::small,
                            &Precision::medium, &Precision::large, &Precision::recall}) {
    double sum = 0;
    int count = 0;
    for (const Precision& category : categories) {
      sum += (category.*figure).value_or(0);
      count += int{(category.*figure).has_value()};
    }
    if (count > 0) mean.*figure = sum / count;
  }
  return mean;
}

void KeypointScore::Add(const Contest& boxes) {
  std::vector<bool> is_crowd;
  is_crowd.reserve(boxes.truths.size());
  for (const Label* truth : boxes.truths) is_crowd.push_back(truth->is_crowd);
  const std::vector<int> matches = Match(boxes, 0.5, is_crowd);
  for (int index = 0; index < std::ssize(boxes.truths); ++index) {
    const Label& truth = *boxes.truths[index];
    const auto match = std::ranges::find(matches, index);
    const Label* const result =
        match == matches.end() ? nullptr : boxes.results[match - matches.begin()];
    for (std::size_t i = 0; i < truth.keypoints.size() && !truth.is_crowd; ++i) {
      if (truth.keypoints[i].flag == Keypoint::kUnlabelled) continue;
      ++labelled;
      on_found += int{result != nullptr};
      if (result == nullptr || i >= result->keypoints.size()) continue;
      const double miss = (result->keypoints[i].place - truth.keypoints[i].place).norm();
      within_5_percent += int{miss <= 0.05 * truth.size.maxCoeff()};
      within_10_percent += int{miss <= 0.1 * truth.size.maxCoeff()};
    }
  }
}

}  // namespace stillmap::labels
