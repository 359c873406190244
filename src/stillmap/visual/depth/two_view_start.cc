#include "stillmap/visual/depth/two_view_start.h"

#include <algorithm>
#include <cmath>

#include "stillmap/core/epipolar.h"
#include "stillmap/core/quantile.h"
#include "stillmap/imaging/corners.h"
#include "stillmap/imaging/pyramid_patch.h"
#include "stillmap/visual/depth/landmark_surface.h"

namespace stillmap {
namespace {

constexpr std::size_t kMinTracks = 50;
constexpr double kMinSurvivingShare = 0.3;
constexpr int kCellsPerTrack = 3;
// In pixels of the finest level. A misfit or a parallax counts once it exceeds the noise.
constexpr double kTrackSigmaPixels = 0.5;
constexpr double kMaxNoisePixels = 3 * kTrackSigmaPixels;
// If so many corners have not moved at all, the rest are on movers.
constexpr double kMaxRestingShare = 0.25;
constexpr double kMinFittingShare = 0.7;
// An error of the motion bends all depths together.
constexpr double kSharedDoubtShare = 0.05;

// A mover stands on the ground, and leaves the room to be seen beside or above it. So where all of
// the view has changed but for a band along the bottom, that band is the robot's own.
std::optional<int> FirstRowOfBody(const Grid& grid, const Pyramid& before, const Pyramid& now) {
  constexpr int kTileSide = 6;
  constexpr int kMinSlope = 4;
  constexpr double kStrayShare = 0.05;
  const GreyImage& a = before[grid.level() - 1];
  const GreyImage& b = now[grid.level() - 1];
  std::vector<int> same;
  std::vector<int> changed;
  for (int top = 0; top + kTileSide < a.height(); top += kTileSide) {
    for (int left = 0; left + kTileSide < a.width(); left += kTileSide) {
      int slopes = 0;
      int changes = 0;
      for (int i = 0; i < kTileSide * kTileSide; ++i) {
        const int x = left + i % kTileSide;
        const int y = top + i / kTileSide;
        slopes += std::abs(a(x + 1, y) - a(x, y)) + std::abs(a(x, y + 1) - a(x, y));
        changes += std::abs(b(x, y) - a(x, y));
      }
      if (slopes < kMinSlope * kTileSide * kTileSide) continue;
      if (8 * changes < slopes) same.push_back(top / 2);
      if (4 * changes > slopes) changed.push_back(top / 2);
    }
  }
  if (std::min(same.size(), changed.size()) < kMinTracks / 2) return std::nullopt;
  const int row = Quantile(same, kStrayShare) - kTileSide / 2;
  if (2 * row < grid.height() || Quantile(changed, 1 - 2 * kStrayShare) > row) return std::nullopt;
  return row;
}

}  // namespace

TwoViewStart::TwoViewStart(const Grid& grid)
    : grid_(grid), aligner_(grid), ignored_(grid.width(), grid.height()) {}

double TwoViewStart::PixelRadians() const {
  return LevelScale(grid_.finest_level()) / grid_.camera().intrinsics().fx;
}

bool TwoViewStart::IsUsable(const View& view, const Eigen::Vector2d& pixel) const {
  return grid_.camera().Contains(pixel) && view.MarkAt(grid_.CellOf(pixel)) == Mark::kNone &&
         ignored_[grid_.CellOf(pixel)] == 0;
}

void TwoViewStart::Forget() {
  tracks_.clear();
  placed_.clear();
  first_row_of_body_.reset();
  ignored_.Fill(0);
}

void TwoViewStart::Add(const View& view) {
  placed_.clear();
  if (!tracks_.empty() && !first_row_of_body_) {
    first_row_of_body_ = FirstRowOfBody(grid_, first_, view.pyramid);
    const int first_cell = first_row_of_body_.value_or(grid_.height()) * grid_.width();
    std::ranges::fill(ignored_.pixels().subspan(first_cell), 1);
    first_count_ -= std::erase_if(
        tracks_, [&](const Track& track) { return grid_.CellOf(track.first_pixel) >= first_cell; });
  }
  if (!tracks_.empty()) Follow(view);
  if (tracks_.size() < kMinTracks || static_cast<double>(tracks_.size()) <
                                         kMinSurvivingShare * static_cast<double>(first_count_)) {
    BeginWith(view);
  } else if (HasParallax()) {
    Fit();
  }
  previous_ = view.pyramid;
}

void TwoViewStart::Fit() {
  std::vector<Eigen::Vector3d> between;
  between.reserve(tracks_.size());
  for (const Track& track : tracks_) {
    between.push_back(grid_.camera().RayOf(track.passed[0]).homogeneous().normalized());
  }
  if (views_ == 1) between.clear();
  const auto pose = FitTwoViews(pairs_, turn_, kTrackSigmaPixels * PixelRadians(), between);
  if (pose) Place(*pose);
}

void TwoViewStart::BeginWith(const View& view) {
  const int level = grid_.patch_level();
  std::vector<Corner> corners;
  FindCorners(strength_.Compute(view.pyramid[level]), kMinTrackedStrength, kPatchSide, corners);
  GreyImage taken(grid_.width() / kCellsPerTrack + 1, grid_.height() / kCellsPerTrack + 1);
  tracks_.clear();
  for (const Corner& corner : corners) {
    const Eigen::Vector2d pixel = FromLevel(Eigen::Vector2d(corner.x, corner.y), level);
    std::uint8_t& is_taken =
        taken(corner.x / (4 * kCellsPerTrack), corner.y / (4 * kCellsPerTrack));
    if (is_taken != 0 || !IsUsable(view, pixel)) continue;
    is_taken = 1;
    tracks_.push_back({pixel, pixel});
  }
  first_ = view.pyramid;
  first_count_ = tracks_.size();
  views_ = next_passed_view_ = 0;
  turn_.setIdentity();
  last_step_ = {};
}

// The last frame leads the way, but the first gives the place, so that tracks do not creep.
void TwoViewStart::Follow(const View& view) {
  const Camera& camera = grid_.camera();
  last_step_ = {
      aligner_.Align(previous_, view.surfaces, ignored_, view.pyramid, last_step_).rotation};
  turn_ = last_step_.rotation * turn_;
  pairs_.clear();
  // The older of the two then lies about half way.
  const bool is_passed = ++views_ >= next_passed_view_;
  if (is_passed) next_passed_view_ = views_ * 3 / 2 + 1;
  const auto follow = [&](Track& track) {
    const auto turned =
        camera.Project(last_step_ * Eigen::Vector3d(camera.RayOf(track.pixel).homogeneous()));
    const Eigen::Vector3d first_ray = camera.RayOf(track.first_pixel).homogeneous();
    if (!turned || !camera.Project(turn_ * first_ray)) return false;
    const auto rough = AlignThroughPyramid(previous_, track.pixel, Eigen::Matrix2d::Identity(),
                                           view.pyramid, *turned + track.drift,
                                           {grid_.level(), grid_.level(), grid_.level() - 1});
    const auto exact = AlignThroughPyramid(
        first_, track.first_pixel, PixelWarp(camera, {turn_}, first_ray).inverse(), view.pyramid,
        rough ? rough->centre : *turned + track.drift,
        {grid_.level() - 1, grid_.patch_level(), grid_.finest_level()});
    if (!exact || !IsUsable(view, exact->centre)) return false;
    track = {track.first_pixel, exact->centre, exact->centre - *turned, track.passed};
    if (is_passed) track.passed = {track.passed[1], track.pixel};
    pairs_.push_back(
        {first_ray.normalized(), camera.RayOf(track.pixel).homogeneous().normalized()});
    return true;
  };
  std::size_t kept = 0;
  for (Track track : tracks_) {
    if (follow(track)) tracks_[kept++] = track;
  }
  tracks_.erase(tracks_.begin() + static_cast<std::ptrdiff_t>(kept), tracks_.end());
  turn_ = FitTurn(pairs_, turn_, kTrackSigmaPixels * PixelRadians());
}

bool TwoViewStart::HasParallax() const {
  std::vector<double> pixels;
  double resting = 0;
  for (const BearingPair& pair : pairs_) {
    pixels.push_back((pair.b - turn_ * pair.a).norm() / PixelRadians());
    if ((pair.b - pair.a).norm() < kTrackSigmaPixels * PixelRadians()) ++resting;
  }
  // Until a third view can bear it out, a start needs more.
  return Median(pixels) > (views_ <= 2 ? 3 : 1) * kMaxNoisePixels &&
         resting < kMaxRestingShare * static_cast<double>(pairs_.size());
}

void TwoViewStart::Place(const Pose& last_from_first) {
  const Pose first_from_last = last_from_first.Inverse();
  direction_ = -last_from_first.translation;
  std::vector<double> inverse_depths;
  for (std::size_t i = 0; i < pairs_.size(); ++i) {
    if (std::abs(EpipolarMisfitOf(pairs_[i], last_from_first).radians) >
        kMaxNoisePixels * PixelRadians()) {
      continue;
    }
    const EpipolarLine line{first_from_last.rotation * pairs_[i].b / pairs_[i].b.z(),
                            first_from_last.translation};
    const double value = line.InverseDepthAlong(pairs_[i].a);
    const double sigma = 2 * kTrackSigmaPixels * PixelRadians() / line.Slope(value).norm();
    if (!(value > sigma)) continue;
    placed_.push_back({tracks_[i].pixel, {value, std::hypot(sigma, kSharedDoubtShare * value)}});
    inverse_depths.push_back(value);
  }
  if (static_cast<double>(placed_.size()) < kMinFittingShare * static_cast<double>(pairs_.size())) {
    placed_.clear();
    return;
  }
  const double factor = 1 / (LandmarkSurface::kUsualDepth * Median(inverse_depths));
  for (PlacedCorner& corner : placed_) {
    corner.inverse_depth = {factor * corner.inverse_depth.value,
                            factor * corner.inverse_depth.sigma};
  }
}

}  // namespace stillmap
