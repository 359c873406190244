#include "stillmap/lidar/lidar_frontend.h"

#include <fmt/core.h>

#include "stillmap/core/cpu_time.h"
#include "stillmap/lidar/body_filter.h"
#include "stillmap/lidar/intensity_filter.h"
#include "stillmap/lidar/local_mapper.h"
#include "stillmap/lidar/place_search.h"
#include "stillmap/lidar/riders.h"
#include "stillmap/lidar/scan_tracker.h"
#include "stillmap/lidar/scene_scale.h"
#include "stillmap/lidar/still_cloud.h"
#include "stillmap/lidar/up_directions.h"
#include "stillmap/lidar/witnesses.h"
#include "stillmap/map/map_edits.h"
#include "stillmap/optim/ground_finder.h"
#include "stillmap/slam/freeze_watch.h"
#include "stillmap/slam/saved_map.h"

namespace stillmap::lidar {
namespace {

using std::chrono::milliseconds;

constexpr float kScaleGain = 0.2F;
constexpr float kMaxScaleChange = 1.5F;
// A sensor that turns on the spot needs new submaps too, but not at every swing.
constexpr double kSubmapTurnRadians = 0.8;
constexpr Time kMinTurningSubmapTime = milliseconds(2000);
// After so long without a match, a new map is begun.
constexpr Time kMaxCoastingTime = milliseconds(1000);
constexpr int kMissesToForgive = 2;  // However slow the scans.
constexpr Time kMaxGap = milliseconds(10'000);
// Along a degenerate direction, a pose counts as tracked while the speed is known to so many m/s.
constexpr double kMaxSpeedSigma = 0.15;
// More than a crowd explains. Any two rooms share a floor and a corner, so a partial match must
// have next to nothing against it.
constexpr double kMaxConflictShare = 0.35;
// The first scans of a track are all searched for what rides along.
constexpr int kEagerScans = 3;

RangeImage RangesOf(const LidarScan& scan, const SweepPath& path) {
  std::vector<Eigen::Vector3f> beams(scan.points.size());
  std::ranges::transform(scan.points, beams.begin(), [&](const LidarPoint& point) {
    return path.Place(point.position, point.seconds);
  });
  return RangeImage::Of(beams, path.Middle());
}

class LidarSlam final : public LidarFrontend {
 public:
  LidarSlam(const FrontendContext& context, Options options)
      : rig_(context.rig),
        sensor_(context.sensor),
        predictor_(context.predictor),
        options_(std::move(options)),
        localise_only_(context.localise_only),
        log_(context.log),
        saved_maps_(MapIdBoundOf(context.map)),
        mapper_(options_, localise_only_, context.map),
        places_(options_, mapper_, context.map, localise_only_) {}

  FrameResult Skip(Time time, const Map& /*map*/) override {
    last_stamp_ = time;
    thin_.owners.clear();
    body_filter_.Forget();
    return {{time}};
  }

  bool Preprocess(const Message& message, const Map& map) override {
    const auto& measured = std::get<LidarScan>(message.content);
    const LidarScan& scan = body_filter_.HasBox() ? body_filter_.Cut(measured) : measured;
    current_ = {&scan, std::exchange(last_stamp_, message.time)};
    classes_.clear();
    thin_.owners.assign(scan.points.size(), -1);
    if (scan.points.size() < LidarScan::kMinPoints) return false;
    Thin(scan, message.time);
    return !IsFrozen(map, scan, current_.stamp_before);
  }

  FrameResult Coast(Time time, Map& map) override {
    if (current_.scan->points.size() < LidarScan::kMinPoints) return {{time}};
    FrameResult stale = Predict(map, FreezeWatch::kCause);
    stale.is_stale = true;
    return stale;
  }

  void CatchUp(Map& map) override {
    const Time stamp = thin_.stamp;
    if (track_ && stamp - track_->last_match > kMaxGap) {
      log_.NoteTrouble(
          fmt::format("no scan came for {:.3g} s", ToSeconds(stamp - current_.stamp_before)));
      EndTrack(map);
      Thin(*current_.scan, stamp);
    }
    if (track_ && track_->first && HasSurfaces()) PlaceFirstScanAgain(map, *current_.scan);
  }

  bool Track(const Map& /*map*/) override {
    if (!track_ || !HasSurfaces()) return false;
    TrackedScan tracked = Match();
    if (!IsCredible(*current_.scan, tracked)) return false;
    PlacedScan placed = Classify(*current_.scan, tracked.estimate);
    MatchStillPoints(tracked, placed);
    current_.pose = {thin_.stamp, mapper_.anchor(), tracked.estimate.PoseAt(thin_.stamp)};
    tracked_.emplace(std::move(tracked));
    placed_.emplace(std::move(placed));
    return true;
  }

  bool Recover(Map& map) override {
    if (!HasSurfaces()) {
      current_.prediction = Predict(map, "the scan shows too few surfaces");
    } else if (track_) {
      current_.prediction = Predict(map, "the scan does not fit the map");
    } else {
      BeginTrack(map, *current_.scan);
    }
    return false;
  }

  std::optional<KeyframeId> UpdateMap(Map& map) override {
    if (tracked_ && placed_) Insert(map, *current_.scan, *tracked_, std::move(*placed_));
    ++track_->scans;
    current_.may_search = true;
    return std::nullopt;
  }

  std::optional<LoopConstraint> RecognisePlace(const Map& map) override {
    const ScopedCpuTimer timer(times_[Stage::kPlaces]);
    return places_.Search(map, thin_.stamp, current_.may_search);
  }

  FrameResult Conclude(Map& map, const std::optional<Closure>& closure) override {
    {
      const ScopedCpuTimer timer(times_[Stage::kMapping]);
      places_.Conclude(map, closure.has_value());
    }
    FrameResult result = current_.prediction;
    if (tracked_) {
      result = ResultOf(map, StatusOf(*tracked_), current_.pose);
      result.is_first_of_map = track_->first && log_.HasGivenPose() && IsAlone(map);
    }
    tracked_.reset();
    if (const auto repeats = freeze_watch_.Review(result, map)) {
      const int count = log_.Retract(*repeats);
      if (track_ && count < track_->scans) track_->scans -= count;
    }
    return result;
  }

  void AddPending(Map& copy) const override { mapper_.AddPending(copy); }

  void EndTrack(Map& map) override {
    if (!track_) return;
    const KeyframeId last = mapper_.anchor();
    const bool came_to_nothing = IsAlone(map) && !log_.IsWorthKeeping(track_->scans);
    mapper_.End(map);
    track_.reset();
    predictor_.Forget();
    if (!came_to_nothing) return;
    RemoveMap(map, map.graph.keyframe(last).map_id);
    imu_up_.Erase(last);
  }

  void FinishMap(Map& map) override {
    const ScopedCpuTimer timer(times_[Stage::kMapping]);
    if (options_.finds_movers && !localise_only_) CrossCheckPasses(map);
    if (predictor_.audit().fault().empty()) imu_up_.StandUpright(map, saved_maps_);
  }

  void Summarise(const Map& map, SlamResult& result) const override {
    const ScopedCpuTimer timer(result.times[Stage::kMapping]);
    if (result.largest_map) result.points = MergeSubmaps(map, *result.largest_map);
    result.used_imu = !imu_up_.empty() && predictor_.audit().fault().empty();
    if (result.used_imu) result.up = imu_up_.In(map, result.largest_map.value_or(-1));
    if (degenerate_scans_ > 0) {
      result.warnings.push_back(
          fmt::format("{} scans left a direction open, as a bare corridor does. Along it, {}",
                      degenerate_scans_,
                      unaided_scans_ > 0 ? "the pose was only predicted. --odometry would help."
                                         : "the IMU or the odometry carried the pose."));
    }
  }

  std::vector<PointClass> Classes() const override {
    std::vector<PointClass> classes(thin_.owners.size());
    std::ranges::transform(thin_.owners, classes.begin(), [&](int owner) {
      return owner < 0 || classes_.empty() ? PointClass::kUnused : classes_[owner];
    });
    return body_filter_.Restore(std::move(classes));
  }

 private:
  // An unbroken run of matched scans.
  struct TrackState {
    Time last_match{};
    // It is kept until the second scan shows how the sensor moved while it was taken.
    std::optional<LidarScan> first{};
    Ground ground{};
    Panes panes{};
    int scans = 1;
    int misses = 0;  // Since the last match.
  };

  // What the stages have found of the current scan.
  struct CurrentScan {
    const LidarScan* scan = nullptr;
    Time stamp_before{};
    TiedPose pose{};           // If it is tracked.
    FrameResult prediction{};  // If not.
    bool may_search = false;   // For its place in other maps.
  };

  bool HasSurfaces() const { return thin_.probes.size() >= LidarScan::kMinPoints / 2; }

  bool IsFrozen(const Map& map, const LidarScan& scan, Time before) {
    const auto velocity = [&] { return predictor_.VelocityBetween(before, thin_.stamp); };
    const auto range = [](const LidarPoint& point) { return point.position.squaredNorm(); };
    return freeze_watch_.IsFrozen(samples_.SameShare(std::span(scan.points), range), velocity, map);
  }

  void Thin(const LidarScan& scan, Time stamp) {
    const ScopedCpuTimer timer(times_[Stage::kScans]);
    classes_.clear();
    const float suited = options_.Has(Step::kAdaptation) ? VoxelFor(scan) : kFixedVoxelMetres;
    suited_voxel_ = track_ ? std::lerp(suited_voxel_, suited, kScaleGain) : suited;
    thinner_.Thin(scan, stamp, track_ ? mapper_.voxel_metres() : suited,
                  options_.Has(Step::kDeskew), thin_);
    DropRiders();
  }

  void DropRiders() {
    std::erase_if(thin_.probes, [&](const Probe& probe) { return riders_.Hold(probe.point); });
  }

  void BeginTrack(Map& map, const LidarScan& scan) {
    const TrackedScan tracked = tracker_.Begin(thin_);
    Pose world_from_lidar = rig_.RigFromSensor().Inverse() * sensor_.rig_from_sensor;
    if (tracked.estimate.has_imu()) {
      world_from_lidar = Pose{RotationBetween(world_from_lidar.rotation * tracked.estimate.Up(),
                                              Eigen::Vector3d::UnitZ())} *
                         world_from_lidar;
    }
    mapper_.Begin(map, thin_.stamp, thin_.voxel_metres, world_from_lidar);
    track_ = std::make_unique<TrackState>(TrackState{thin_.stamp, scan});
    riders_.BeginTrack();
    places_.BeginTrack(map);
    AddToSubmap(map, scan, tracked, Classify(scan, tracked.estimate), {});
    current_.pose = {thin_.stamp, mapper_.anchor(), {}};
    // A sweep is skewed for as long as the speed is not known.
    current_.may_search = thin_.duration == 0;
    tracked_.emplace(tracked);
  }

  // Whether the open submap is all that its map has.
  bool IsAlone(const Map& map) const {
    return map.graph.KeyframesOf(map.graph.keyframe(mapper_.anchor()).map_id).size() == 1;
  }

  void PlaceFirstScanAgain(Map& map, const LidarScan& second_scan) {
    const LidarScan first_scan = std::exchange(track_->first, std::nullopt).value_or(LidarScan());
    const ThinScan second = thin_;
    Thin(first_scan, track_->last_match);
    const TrackedScan tracked = [&] {
      const ScopedCpuTimer timer(times_[Stage::kAlignment]);
      return tracker_.BeginAgain(thin_, second);
    }();
    mapper_.Empty(map);
    track_->ground = {};
    track_->panes = {};
    riders_.BeginTrack();
    AddToSubmap(map, first_scan, tracked, Classify(first_scan, tracked.estimate), {});
    Thin(second_scan, second.stamp);
    if (!options_.finds_movers) return;
    // What rides along must be known before it can pull the second scan back.
    const SweepPath path = tracker_.PredictedPath(thin_);
    riders_.Learn(thin_.points, path.Place(thin_.points, thin_.seconds),
                  RangesOf(second_scan, path), thin_.voxel_metres);
    DropRiders();
  }

  TrackedScan Match() {
    const ScopedCpuTimer timer(times_[Stage::kMatching]);
    return tracker_.Track(thin_, mapper_.target());
  }

  bool IsCredible(const LidarScan& scan, const TrackedScan& tracked) {
    const bool is_matched = tracked.IsMatched();
    if (!is_matched && !tracked.IsPartlyMatched()) return false;
    if (is_matched && !tracked.is_doubtful) return true;
    const ScopedCpuTimer timer(times_[Stage::kMatching]);
    const SweepPath path = tracked.estimate.Path();
    std::vector<Eigen::Vector3f> points;
    for (std::size_t i = 0; i < thin_.points.size(); ++i) {
      if (!riders_.Hold(thin_.points[i])) {
        points.push_back(path.Place(thin_.points[i], thin_.seconds[i]));
      }
    }
    const double conflict = mapper_.ConflictWith(points, RangesOf(scan, path));
    return conflict <= (is_matched ? kMaxConflictShare : kSlightConflictShare);
  }

  PlacedScan Classify(const LidarScan& scan, const SweepEstimate& estimate) {
    const ScopedCpuTimer timer(times_[Stage::kMotion]);
    PlacedScan placed{thin_, thinner_.surfels(), estimate.Path(), {}, {}};
    placed.points = placed.path.Place(thin_.points, thin_.seconds);
    const Eigen::Vector3f sensor = placed.path.Middle().translation.cast<float>();
    Ground& ground = track_->ground;
    std::optional<Ground> found;
    if (ground.was_seen) found = FindGround(placed.points, sensor, ground, thin_.voxel_metres);
    if (!found) {
      const Eigen::Vector3f up = estimate.Up().cast<float>();
      const Ground level{up, -up.dot(sensor)};
      found = FindGround(placed.points, sensor, level, thin_.voxel_metres);
      if (!ground.was_seen) ground = level;
    }
    placed.ground = ground = found.value_or(ground);
    classes_.assign(placed.points.size(), PointClass::kStill);
    SeekGlass(scan, placed);
    MarkReflections(placed, options_.filter, track_->panes.all(), classes_);
    mapper_.MarkMovers(placed.points, classes_);
    for (std::size_t i = 0; i < classes_.size(); ++i) {
      if (riders_.Hold(thin_.points[i])) classes_[i] = PointClass::kMoving;
    }
    return placed;
  }

  void SeekGlass(const LidarScan& scan, const PlacedScan& placed) {
    if (options_.filter != IntensityFilter::kGeometric || !track_->panes.IsDue(thin_.stamp)) return;
    RangeImage ranges;
    track_->panes.Update(placed, [&]() -> const RangeImage& {
      if (ranges.centimetres.empty()) ranges = RangesOf(scan, placed.path);
      return ranges;
    });
  }

  void MatchStillPoints(TrackedScan& tracked, PlacedScan& placed) {
    const ScopedCpuTimer timer(times_[Stage::kMatching]);
    std::erase_if(thin_.probes,
                  [&](const Probe& probe) { return classes_[probe.index] != PointClass::kStill; });
    tracker_.Refine(thin_.probes, mapper_.target(), tracked);
    placed.path = tracked.estimate.Path();
    placed.points = placed.path.Place(thin_.points, thin_.seconds);
  }

  bool NeedsNewSubmap(const Map& map, const Pose& anchor_from_lidar) const {
    const float voxel = mapper_.voxel_metres();
    const bool has_lasted =
        thin_.stamp - map.graph.keyframe(mapper_.anchor()).time > kMinTurningSubmapTime;
    return anchor_from_lidar.translation.norm() > kSubmapSpacingVoxels * voxel ||
           (has_lasted && anchor_from_lidar.AngleRadians() > kSubmapTurnRadians) ||
           std::max(suited_voxel_ / voxel, voxel / suited_voxel_) > kMaxScaleChange;
  }

  void Insert(Map& map, const LidarScan& scan, const TrackedScan& tracked, PlacedScan placed) {
    const KeyframeId last = mapper_.anchor();
    const Pose pose = tracked.estimate.PoseAt(thin_.stamp);
    if (!NeedsNewSubmap(map, pose)) return AddToSubmap(map, scan, tracked, std::move(placed), {});
    const Pose new_from_old = [&] {
      const ScopedCpuTimer timer(times_[Stage::kMapping]);
      return mapper_.MoveOn(map, thin_.stamp, suited_voxel_, pose);
    }();
    places_.NoteClosed(map, last);
    track_->panes.Move(new_from_old);
    AddToSubmap(map, scan, tracked, std::move(placed), new_from_old);
  }

  // Keeps what the scan saw, against which later ones show what moves.
  void Observe(const LidarScan& scan, const PlacedScan& placed, const Pose& new_from_old) {
    const bool needs_witness = mapper_.NeedsWitness(thin_.stamp);
    if (!needs_witness && track_->scans > kEagerScans) return;
    RangeImage ranges = RangesOf(scan, placed.path);
    if (options_.finds_movers) {
      riders_.Learn(thin_.points, placed.points, ranges, thin_.voxel_metres);
    }
    riders_.Move(new_from_old);
    ranges.viewpoint = new_from_old * ranges.viewpoint;
    if (needs_witness) mapper_.AddWitness({thin_.stamp, std::move(ranges)});
  }

  void AddToSubmap(Map& map, const LidarScan& scan, const TrackedScan& tracked, PlacedScan placed,
                   const Pose& new_from_old) {
    const ScopedCpuTimer timer(times_[Stage::kMapping]);
    const bool is_first = mapper_.IsEmpty();
    Observe(scan, placed, new_from_old);
    track_->ground = placed.ground.In(new_from_old);
    const Matrix6d turn = Adjoint({new_from_old.rotation});
    StillPoints still{{}, {}, track_->ground, turn * tracked.fit.information * turn.transpose()};
    std::size_t count = 0;
    for (std::size_t i = 0; i < classes_.size(); ++i) {
      if (classes_[i] == PointClass::kMoving) still.seen_through.push_back(placed.points[i]);
      if (classes_[i] != PointClass::kStill) continue;
      placed.points[count++] = placed.points[i];
      still.intensities.push_back(thin_.intensities[i]);
    }
    placed.points.resize(count);
    still.points = Moved(placed.points, new_from_old);
    still.seen_through = Moved(still.seen_through, new_from_old);
    mapper_.Add(map, still);
    const bool had_imu = predictor_.audit().fault().empty();
    tracker_.Accept(tracked, std::move(still.points), new_from_old);
    if (had_imu && !predictor_.audit().fault().empty()) {
      log_.Warn("the IMU was dropped: " + predictor_.audit().fault());
    }
    track_->last_match = thin_.stamp;
    track_->misses = 0;
    if (is_first) places_.NoteFirstScan();
    if (const auto& belief = predictor_.belief(); belief && tracked.estimate.has_imu()) {
      imu_up_.Set(mapper_.anchor(), -belief->body_from_world.rotation.transpose() *
                                        belief->kinematics.inertial.gravity);
    }
  }

  FrameResult Predict(Map& map, std::string_view cause) {
    log_.NoteTrouble(cause);
    if (!track_) return {{thin_.stamp}};
    const Pose pose = tracker_.Coast(thin_).PoseAt(thin_.stamp);
    const bool has_coasted =
        ++track_->misses > kMissesToForgive && thin_.stamp - track_->last_match > kMaxCoastingTime;
    if (has_coasted || !pose.translation.allFinite()) {
      EndTrack(map);
      return {{thin_.stamp}};
    }
    return ResultOf(map, {thin_.stamp, TrackingState::kPredicted},
                    {thin_.stamp, mapper_.anchor(), pose});
  }

  FrameStatus StatusOf(const TrackedScan& tracked) {
    const bool is_degenerate = tracked.fit.degenerate_directions > 0;
    const bool is_unaided = is_degenerate && !tracked.estimate.has_odometry() &&
                            tracker_.belief().covariance.diagonal().segment<3>(6).maxCoeff() >
                                kMaxSpeedSigma * kMaxSpeedSigma;
    degenerate_scans_ += is_degenerate ? 1 : 0;
    unaided_scans_ += is_unaided ? 1 : 0;
    const auto moving = static_cast<double>(std::ranges::count(classes_, PointClass::kMoving));
    return {thin_.stamp, is_unaided ? TrackingState::kPredicted : TrackingState::kTracked, 0,
            tracked.fit.inliers, moving / static_cast<double>(classes_.size())};
  }

  FrameResult ResultOf(const Map& map, FrameStatus status, const TiedPose& pose) const {
    const Keyframe& anchor = map.graph.keyframe(mapper_.anchor());
    status.map_id = anchor.map_id;
    if (localise_only_ && status.map_id >= saved_maps_) return {{status.time}};
    FrameResult result{.status = status, .is_keyframe = anchor.time == status.time, .tie = pose};
    log_.GivePose(sensor_, pose.WorldFromCamera(map), tracker_.pose_covariance(), true, result);
    return result;
  }

  const Rig& rig_;
  const Sensor& sensor_;
  Predictor& predictor_;
  Options options_;
  bool localise_only_;
  RunLog& log_;
  StageTimes& times_ = log_.times();
  MapId saved_maps_;
  StreamSamples samples_;
  FreezeWatch freeze_watch_;
  BodyFilter body_filter_{options_.body_box};
  Thinner thinner_;
  ScanTracker tracker_{options_, predictor_, sensor_.rig_from_sensor};
  Riders riders_;
  LocalMapper mapper_;
  PlaceSearch places_;

  Time last_stamp_ = Time::min();
  float suited_voxel_ = 0;
  std::unique_ptr<TrackState> track_;
  UpDirections imu_up_;
  int degenerate_scans_ = 0;
  int unaided_scans_ = 0;

  CurrentScan current_;
  ThinScan thin_;
  std::vector<PointClass> classes_;  // Of its points, once it is matched.
  std::optional<TrackedScan> tracked_;
  std::optional<PlacedScan> placed_;
};

}  // namespace

FrontendFactory LidarFrontendWith(Options options) {
  return [options = std::move(options)](const FrontendContext& context) {
    return std::make_unique<LidarSlam>(context, options);
  };
}

}  // namespace stillmap::lidar
