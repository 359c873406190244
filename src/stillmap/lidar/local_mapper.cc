#include "stillmap/lidar/local_mapper.h"

#include "stillmap/lidar/thin_tops.h"

#include "stillmap/core/definite.h"

namespace stillmap::lidar {
namespace {

// Further points are kept a whole voxel apart.
constexpr float kFineRangeVoxels = 48;
// Against a point of one scan.
constexpr float kSubmapPointWeight = 2;
// A larger correction is more likely a wrong match than drift.
constexpr double kMaxSubmapShiftVoxels = 1;

std::vector<Eigen::Vector3f> PositionsOf(const Submap& submap) {
  std::vector<Eigen::Vector3f> positions(submap.points.size());
  std::ranges::transform(submap.points, positions.begin(),
                         [&](const SubmapPoint& point) { return submap.PositionOf(point); });
  return positions;
}

std::vector<SubmapPoint> PointsOf(const Centroids<std::uint32_t>& centroids, float voxel_metres,
                                  std::int8_t credit) {
  const float steps_per_metre = Submap::kStepsPerVoxel / voxel_metres;
  std::vector<SubmapPoint> points;
  points.reserve(centroids.sums().size());
  for (const auto& sum : centroids.sums()) {
    const Eigen::Array3i steps = VoxelOf((steps_per_metre * sum.Mean()).array() + 0.5F);
    if (steps.abs().maxCoeff() > INT16_MAX) continue;
    const Eigen::Array<std::int16_t, 3, 1> place = steps.cast<std::int16_t>();
    points.push_back({{place.x(), place.y(), place.z()},
                      static_cast<std::uint8_t>(sum.intensity / sum.count),
                      credit});
  }
  return points;
}

}  // namespace

Matrix6d LinkInformationOf(const Matrix6d& information, float voxel_metres) {
  // What the prediction alone is good for, along a degenerate direction.
  constexpr double kBlindVoxels = 2;
  constexpr double kBlindRadians = 0.05;
  Vector6d sigmas;
  sigmas << Eigen::Vector3d::Constant(kBlindVoxels * voxel_metres),
      Eigen::Vector3d::Constant(kBlindRadians);
  return information + Matrix6d(sigmas.cwiseAbs2().cwiseInverse().asDiagonal());
}

LocalMapper::LocalMapper(const Options& options, bool localise_only, const Map& map)
    : options_(options),
      localise_only_(localise_only),
      visit_(map.graph.keyframes().empty()
                 ? 0
                 : map.graph.keyframe(map.graph.newest_keyframe()).visit + 1),
      gicp_(options) {}

void LocalMapper::Open(Map& map, Time time, float voxel_metres, MapId map_id,
                       const Pose& world_from_lidar) {
  open_.keyframe = map.graph.AddKeyframe(
      {.map_id = map_id, .visit = visit_, .time = time, .shot = {world_from_lidar.Inverse()}});
  open_.submap = {voxel_metres};
  centroids_.Clear();
  seen_through_.Clear();
  covariance_sum_.setZero();
  scans_ = 0;
}

void LocalMapper::Begin(Map& map, Time time, float voxel_metres, const Pose& world_from_lidar) {
  Open(map, time, voxel_metres, map.graph.AddMapId(), world_from_lidar);
  open_.track_from_submap = {};
  link_to_open_.reset();
  borrowed_.clear();
  Empty(map);
}

void LocalMapper::Empty(const Map& map) {
  centroids_.Clear();
  seen_through_.Clear();
  covariance_sum_.setZero();
  scans_ = 0;
  witnesses_.Clear();
  FillTarget(map, 0);
}

Submap LocalMapper::Snapshot() const {
  Submap submap = open_.submap;
  submap.points = PointsOf(centroids_, submap.voxel_metres, 0);
  return submap;
}

void LocalMapper::AddPending(Map& copy) const {
  if (open_.keyframe < 0 || localise_only_) return;
  for (const Recent& recent : window_) copy.SetSubmap(recent.keyframe, recent.submap);
  copy.SetSubmap(open_.keyframe, JudgeOpen().submap);
}

double LocalMapper::ConflictWith(std::span<const Eigen::Vector3f> points,
                                 const RangeImage& ranges) const {
  const Submap open = Snapshot();
  return std::max(SeenThroughShare(open.StillPositions(), open, ranges, {}),
                  SeenThroughShare({points.begin(), points.end()}, open, open.ranges, {}));
}

LocalMapper::Recent LocalMapper::JudgeOpen() const {
  Recent judged{open_.keyframe, open_.track_from_submap, Snapshot()};
  judged.positions = PositionsOf(judged.submap);
  if (!options_.finds_movers) return judged;
  judged.seen_through = PointsOf(seen_through_, voxel_metres(), -1);
  for (const Witness& witness : witnesses_.all()) {
    Vote(witness.ranges, judged.track_from_submap, judged.positions, judged.submap);
  }
  return judged;
}

void LocalMapper::Close(Map& map) {
  const Recent& closed = window_.emplace_back(JudgeOpen());
  map.SetSubmap(closed.keyframe, closed.submap);
  if (window_.size() > kWindowSubmaps) {
    Retire(map, window_.front());
    window_.pop_front();
  }
}

void LocalMapper::Retire(Map& map, Recent& recent) const {
  if (localise_only_) {
    recent.submap.points.clear();
    recent.submap.ranges = {};
  } else {
    std::ranges::copy(recent.seen_through, std::back_inserter(recent.submap.points));
    DropMovers(recent.submap);
  }
  recent.submap.points.shrink_to_fit();
  map.SetSubmap(recent.keyframe, std::move(recent.submap));
}

void LocalMapper::End(Map& map) {
  if (open_.keyframe < 0) return;
  Close(map);
  for (Recent& recent : window_) Retire(map, recent);
  window_.clear();
  open_.keyframe = -1;
}

void LocalMapper::AddToTarget(const Submap& submap, const Pose& target_from_submap) {
  target_.Add(Moved(submap.StillPositions(), target_from_submap), kSubmapPointWeight);
}

void LocalMapper::FillTarget(const Map& map, std::size_t left_out) {
  target_.Reset(voxel_metres());
  if (!options_.Has(Step::kScanToSubmaps)) return;
  for (const KeyframeId id : borrowed_) {
    AddToTarget(*map.submaps.at(id), map.graph.PoseOf(anchor()) * map.graph.PoseOf(id).Inverse());
  }
  for (std::size_t i = 0; i + left_out < window_.size() && borrowed_.empty(); ++i) {
    AddToTarget(window_[i].submap,
                open_.track_from_submap.Inverse() * window_[i].track_from_submap);
  }
}

// The target must hold the submaps before it, in the frame of the open one.
void LocalMapper::AlignNewest(Map& map, std::optional<std::size_t> link) {
  if (!link || window_.size() < 2 || !borrowed_.empty()) return;
  Recent& newest = window_.back();
  const Pose guess = open_.track_from_submap.Inverse() * newest.track_from_submap;
  const auto [pose, fit] = AlignRigidly(
      gicp_,
      ChooseProbes(newest.submap.StillPositions(), voxel_metres(), kProbesOfSubmap, scratch_),
      target_, guess, Reach::kNear);
  if (ShiftInVoxels(StepBetween(guess, pose), voxel_metres()) > kMaxSubmapShiftVoxels) return;
  newest.track_from_submap = open_.track_from_submap * pose;
  const Recent& before = window_[window_.size() - 2];
  map.graph.SetLinkMotion(*link, before.track_from_submap.Inverse() * newest.track_from_submap);
  map.graph.SetShot(newest.keyframe, {pose.Inverse() * guess * map.graph.PoseOf(newest.keyframe)});
}

Pose LocalMapper::MoveOn(Map& map, Time time, float voxel_metres, const Pose& anchor_from_lidar) {
  const KeyframeId last = anchor();
  const Matrix6d information = InvertDefinite(covariance_sum_ / scans_);
  Close(map);
  Open(map, time, voxel_metres, map.graph.keyframe(last).map_id,
       (map.graph.PoseOf(last).Inverse() * anchor_from_lidar).Stepped(Vector6d::Zero()));
  open_.track_from_submap = (open_.track_from_submap * anchor_from_lidar).Stepped(Vector6d::Zero());
  FillTarget(map, 1);
  if (options_.Has(Step::kSubmapToSubmaps)) AlignNewest(map, link_to_open_);

  const Recent& closed = window_.back();
  const Pose new_from_old = open_.track_from_submap.Inverse() * closed.track_from_submap;
  if (borrowed_.empty()) AddToTarget(closed.submap, new_from_old);
  link_to_open_ = map.graph.links().size();
  map.graph.AddLink({anchor(), last, new_from_old.Inverse(), information});
  return new_from_old;
}

void LocalMapper::MatchWith(const Map& map, std::vector<KeyframeId> keyframes) {
  if (keyframes.empty() && borrowed_.empty()) return;
  borrowed_ = std::move(keyframes);
  FillTarget(map, 0);
}

void LocalMapper::MarkMovers(std::span<const Eigen::Vector3f> points,
                             std::span<PointClass> classes) const {
  witnesses_.MarkMovers(points, open_.track_from_submap, voxel_metres(), classes);
}

bool LocalMapper::NeedsWitness(Time time) const {
  return scans_ == 0 || (options_.finds_movers && witnesses_.IsDue(time));
}

void LocalMapper::AddWitness(Witness witness) {
  if (scans_ == 0) open_.submap.ranges = witness.ranges;
  if (!options_.finds_movers) return;
  witness.ranges.viewpoint = open_.track_from_submap * witness.ranges.viewpoint;
  for (Recent& recent : window_) {
    Vote(witness.ranges, recent.track_from_submap, recent.positions, recent.submap);
  }
  witnesses_.Add(std::move(witness));
}

void LocalMapper::Add(Map& map, const StillPoints& scan) {
  if (!options_.Has(Step::kScanToSubmaps)) target_.Reset(voxel_metres());
  target_.Add(scan.points);
  const float per_metre = 1 / voxel_metres();
  for (std::size_t i = 0; i < scan.points.size(); ++i) {
    const Eigen::Vector3f in_voxels = per_metre * scan.points[i];
    const bool is_near = in_voxels.squaredNorm() < kFineRangeVoxels * kFineRangeVoxels;
    centroids_.Add(KeyOf(VoxelOf((is_near ? 2.F : 1.F) * in_voxels), is_near ? 1U : 0U),
                   scan.points[i], scan.intensities[i]);
  }
  for (const Eigen::Vector3f& point : scan.seen_through) {
    if (point.norm() * per_metre > kFineRangeVoxels) continue;
    seen_through_.Add(KeyOf(VoxelOf(2 * per_metre * point), 1U), point, 0);
  }
  open_.submap.ground = scan.ground;
  covariance_sum_ += InvertDefinite(LinkInformationOf(scan.information, voxel_metres()));
  if (++scans_ == 1) map.SetSubmap(anchor(), Snapshot());
}

}  // namespace stillmap::lidar
