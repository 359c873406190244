#include "stillmap/robot/navigation/route.h"

#include <algorithm>

namespace stillmap::robot {

Route::Route(std::vector<Vector3d> corners) : corners_(std::move(corners)) {
  corners_.erase(std::ranges::unique(corners_).begin(), corners_.end());
  along_.resize(corners_.size());
  for (std::size_t leg = 0; leg + 1 < corners_.size(); ++leg) {
    along_[leg + 1] = along_[leg] + (corners_[leg + 1] - corners_[leg]).norm();
  }
}

Vector3d Route::At(double distance) const {
  if (distance <= 0) return corners_.front();
  if (distance >= length()) return corners_.back();
  const std::size_t leg = std::ranges::upper_bound(along_, distance) - along_.begin() - 1;
  return corners_[leg] +
         (distance - along_[leg]) * (corners_[leg + 1] - corners_[leg]).normalized();
}

std::optional<double> Route::CourseAt(double distance) const {
  constexpr double kChordMetres = 0.5;
  constexpr double kShortestChord = 0.02;
  const double end = std::min(distance + kChordMetres, length());
  const Vector3d chord = At(end) - At(end - kChordMetres);
  if (chord.head<2>().norm() < kShortestChord) return std::nullopt;
  return BearingOf(chord);
}

double Route::Nearest(const Vector3d& point, double from, double to) const {
  double best = from;
  for (std::size_t leg = 0; leg + 1 < corners_.size(); ++leg) {
    if (along_[leg + 1] < from || along_[leg] > to) continue;
    const double foot =
        along_[leg] + (point - corners_[leg]).dot((corners_[leg + 1] - corners_[leg]).normalized());
    const double own = std::clamp(foot, std::max(from, along_[leg]), std::min(to, along_[leg + 1]));
    if ((At(own) - point).norm() < (At(best) - point).norm()) best = own;
  }
  return best;
}

Route Route::CutAt(double distance) const {
  std::vector<Vector3d> corners(
      corners_.begin(),
      corners_.begin() + (std::ranges::lower_bound(along_, distance) - along_.begin()));
  corners.push_back(At(distance));
  return Route(std::move(corners));
}

}  // namespace stillmap::robot
