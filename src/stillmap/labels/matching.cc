#include "stillmap/labels/matching.h"

#include <map>

namespace stillmap::labels {
namespace {

// Intersection over union, or for a crowd, over the result.
double OverlapOf(const Label& result, const Label& truth, Outline outline) {
  const Eigen::Array2d sides = (result.corner + result.size).min(truth.corner + truth.size) -
                               result.corner.max(truth.corner);
  double common = sides.max(0).prod();
  double own = result.size.prod();
  double other = truth.size.prod();
  if (outline == Outline::kMask) {
    if (!result.mask || !truth.mask) return 0;
    common = static_cast<double>(CommonArea(*result.mask, *truth.mask));
    own = static_cast<double>(AreaOf(*result.mask));
    other = static_cast<double>(AreaOf(*truth.mask));
  }
  return common > 0 ? common / (truth.is_crowd ? own : own + other - common) : 0;
}

}  // namespace

std::vector<Contest> ContestsOf(const LabelSet& set, std::span<const Label> results,
                                std::int64_t category, Outline outline, std::size_t max_results) {
  std::map<std::int64_t, Contest> by_photo;
  for (const Label& truth : set.labels) {
    if (truth.category == category) by_photo[truth.photo].truths.push_back(&truth);
  }
  for (const Label& result : results) {
    if (result.category == category) by_photo[result.photo].results.push_back(&result);
  }
  std::vector<Contest> contests;
  for (auto& [photo, contest] : by_photo) {
    std::ranges::stable_sort(contest.results, std::greater(), &Label::score);
    contest.results.resize(std::min(contest.results.size(), max_results));
    contest.overlaps.resize(std::ssize(contest.results), std::ssize(contest.truths));
    for (int row = 0; row < contest.overlaps.rows(); ++row) {
      for (int column = 0; column < contest.overlaps.cols(); ++column) {
        contest.overlaps(row, column) =
            OverlapOf(*contest.results[row], *contest.truths[column], outline);
      }
    }
    contests.push_back(std::move(contest));
  }
  return contests;
}

std::vector<int> Match(const Contest& contest, double least_overlap,
                       const std::vector<bool>& is_ignored) {
  std::vector<int> matches(contest.results.size(), -1);
  std::vector<bool> is_taken(contest.truths.size());
  for (int result = 0; result < std::ssize(matches); ++result) {
    std::pair best(false, 0.0);
    for (int truth = 0; truth < std::ssize(is_taken); ++truth) {
      const std::pair merit(!is_ignored[truth], contest.overlaps(result, truth));
      if (is_taken[truth] || merit.second < least_overlap || merit < best) continue;
      best = merit;
      matches[result] = truth;
    }
    if (matches[result] >= 0) {
      is_taken[matches[result]] = !contest.truths[matches[result]]->is_crowd;
    }
  }
  return matches;
}

}  // namespace stillmap::labels
