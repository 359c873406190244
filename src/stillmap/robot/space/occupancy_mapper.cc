#include "stillmap/robot/space/occupancy_mapper.h"

namespace stillmap::robot {
namespace {

// Twenty minutes' worth, in about 120 MB.
constexpr std::size_t kMaxThumbnails = 6000;
constexpr std::size_t kDrawnPerStep = 8;
constexpr std::size_t kCheckedEvery = 8;
constexpr double kMaxShiftMetres = 0.08;

}  // namespace

OccupancyMapper::OccupancyMapper(const Description& robot, Placer place)
    : body_(robot.body),
      thumbnailer_(robot.camera_unit),
      place_(std::move(place)),
      map_(robot.body) {}

void OccupancyMapper::Add(DepthThumbnail thumbnail, const TiedPose& pose) {
  const Entry& entry = entries_.emplace_back(Entry{std::move(thumbnail), pose, place_(pose)});
  map_.Add(thumbnailer_, entry.thumbnail, entry.drawn_at);
  if (entries_.size() > kMaxThumbnails) Thin();
}

void OccupancyMapper::Disown(const Vector3d& point) {
  constexpr double kReachMetres = 0.2;
  for (Entry& entry : entries_) {
    const Vector3d in_camera = entry.drawn_at.Inverse() * point;
    if (thumbnailer_.Shows(entry.thumbnail, in_camera, kReachMetres)) {
      entry.thumbnail.movers.push_back(in_camera);
    }
  }
  map_.Forget(point, TrackedMover::kRadius);
  is_stale_ = true;
}

void OccupancyMapper::Step() {
  if (!draft_ && (is_stale_ || HasMoved())) {
    draft_.emplace(body_);
    is_stale_ = false;
  }
  if (draft_) DrawMore(kDrawnPerStep);
}

void OccupancyMapper::Redraw() {
  draft_.emplace(body_);
  drafted_ = 0;
  is_stale_ = false;
  DrawMore(entries_.size());
}

void OccupancyMapper::ForgetPassersBy() {
  const Lattice& lattice = map_.voxels().lattice;
  for (const Vector3i& cell : map_.PassersBy()) {
    map_.Forget(lattice.CentreOf(cell), lattice.cell_metres.x() / 2);
  }
}

bool OccupancyMapper::HasMoved() const {
  const Vector3d ahead = kSightMetres / 2 * Vector3d::UnitZ();
  for (std::size_t i = 0; i < entries_.size(); i += kCheckedEvery) {
    const Entry& entry = entries_[i];
    if ((place_(entry.pose) * ahead - entry.drawn_at * ahead).norm() > kMaxShiftMetres) return true;
  }
  return false;
}

void OccupancyMapper::DrawMore(std::size_t count) {
  if (!draft_) return;
  for (const std::size_t end = std::min(drafted_ + count, entries_.size()); drafted_ < end;
       ++drafted_) {
    Entry& entry = entries_[drafted_];
    entry.drawn_at = place_(entry.pose);
    draft_->Add(thumbnailer_, entry.thumbnail, entry.drawn_at);
  }
  if (drafted_ < entries_.size()) return;
  map_ = std::move(*draft_);
  draft_.reset();
  drafted_ = 0;
}

// Drops the glimpse whose neighbours are most alike.
void OccupancyMapper::Thin() {
  const auto gap = [&](std::size_t i) {
    const Pose step = entries_[i - 1].drawn_at.Inverse() * entries_[i + 1].drawn_at;
    return step.translation.norm() + step.AngleRadians();
  };
  std::size_t closest = 1;
  double least = gap(closest);
  for (std::size_t i = 2; i + 1 < entries_.size(); ++i) {
    if (const double own = gap(i); own < least) {
      least = own;
      closest = i;
    }
  }
  entries_.erase(entries_.begin() + static_cast<std::ptrdiff_t>(closest));
  if (closest < drafted_) --drafted_;
}

}  // namespace stillmap::robot
