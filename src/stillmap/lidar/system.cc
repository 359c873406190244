#include "stillmap/lidar/system.h"

#include <fmt/core.h>

#include "stillmap/core/cpu_time.h"
#include "stillmap/core/error.h"
#include "stillmap/lidar/intensity_filter.h"
#include "stillmap/lidar/local_mapper.h"
#include "stillmap/lidar/loop_closer.h"
#include "stillmap/lidar/scan_tracker.h"
#include "stillmap/lidar/scene_scale.h"
#include "stillmap/lidar/still_cloud.h"
#include "stillmap/lidar/submap_graph.h"
#include "stillmap/map/freeze_watch.h"
#include "stillmap/map/pose_covariance.h"
#include "stillmap/map/run_log.h"
#include "stillmap/map/saved_map.h"
#include "stillmap/optim/ground_finder.h"

namespace stillmap::lidar {
namespace {

using std::chrono::milliseconds;

constexpr float kScaleGain = 0.2F;
constexpr float kMaxScaleChange = 1.5F;
// A sensor that turns on the spot needs new submaps too, but not at every swing.
constexpr double kSubmapTurnRadians = 0.8;
constexpr Time kMinTurningSubmapTime = milliseconds(2000);
// After so long without a match, a new island is begun.
constexpr Time kMaxCoastingTime = milliseconds(1000);
constexpr Time kMaxGap = milliseconds(10'000);
// Along a weak direction, a pose counts as tracked while the speed is known to so many m/s.
constexpr double kMaxSpeedSigma = 0.15;
constexpr int kEagerSearches = 3;
constexpr Time kSearchInterval = milliseconds(1000);
constexpr double kSavedReachSubmaps = 3;
constexpr std::size_t kSavedSubmaps = 6;

RangeImage RangesOf(const LidarScan& scan, const SweepPath& path) {
  std::vector<Eigen::Vector3f> beams(scan.points.size());
  std::ranges::transform(scan.points, beams.begin(), [&](const LidarPoint& point) {
    return path.Place(point.position, point.seconds);
  });
  return RangeImage::Of(beams, path.Middle());
}

Map Prepared(Map map, const Options& options) {
  if (options.localise_only) map.FixAllKeyframes();
  return map;
}

}  // namespace

class System::Pipeline {
 public:
  Pipeline(const LidarRig& rig, Options options, Map map)
      : rig_(rig), options_(std::move(options)), map_(Prepared(std::move(map), options_)) {}

  MotionModel& model() { return model_; }
  const Map& map() const { return map_; }
  Map MapSoFar() const { return mapper_.MapSoFar(); }
  const std::vector<std::string>& warnings() const { return result_.warnings; }

  FrameResult Process(const LidarScan& scan, Time stamp) {
    const Time before = last_stamp_;
    CheckStamp(stamp);
    thin_.owners.assign(scan.points.size(), -1);
    if (scan.points.size() < kMinScanPoints) return Log({{stamp}});
    if (track_ && stamp - track_->last_match > kMaxGap) {
      log_.NoteTrouble(fmt::format("no scan came for {:.3g} s", ToSeconds(stamp - before)));
      EndTrack();
    }
    Thin(scan, stamp);
    if (IsFrozen(scan, before)) {
      FrameResult stale = Coast(FreezeWatch::kCause);
      stale.is_stale = true;
      return Log(stale);
    }
    const FrameResult result = TrackAndMap(scan);
    if (const auto repeats = freeze_watch_.Review(result, map_)) {
      const int count = log_.Retract(*repeats);
      if (track_ && count < track_->scans) track_->scans -= count;
    }
    return result;
  }

  void Skip(Time stamp) {
    CheckStamp(stamp);
    thin_.owners.clear();
    Log({{stamp}});
  }

  std::vector<PointClass> Classes() const {
    std::vector<PointClass> classes(thin_.owners.size());
    std::ranges::transform(thin_.owners, classes.begin(), [&](int owner) {
      return owner < 0 || classes_.empty() ? PointClass::kUnused : classes_[owner];
    });
    return classes;
  }

  SlamResult Finish() {
    EndTrack();
    closer_.Finish();
    const ScopedCpuTimer timer(result_.times[Stage::kMapping]);
    if (options_.finds_movers && !options_.localise_only) CrossCheckPasses(map_);
    StandUpright();
    log_.Finish(map_, rig_.LidarFromSensor(), result_);
    if (result_.largest_island) result_.points = MergeSubmaps(map_, *result_.largest_island);
    result_.used_imu = !felt_up_.empty() && model_.imu_fault().empty();
    if (result_.used_imu) result_.up = FeltUpIn(result_.largest_island.value_or(-1));
    if (weak_scans_ > 0) {
      result_.warnings.push_back(fmt::format(
          "{} scans left a direction open, as a bare corridor does. Along it, {}", weak_scans_,
          unaided_scans_ > 0 ? "the pose was only predicted. --odometry would help."
                             : "the IMU or the odometry carried the pose."));
    }
    return std::move(result_);
  }

 private:
  // An unbroken run of matched scans.
  struct Track {
    Time last_match{};
    // It is kept until the second scan shows how the sensor moved while it was taken.
    std::optional<LidarScan> first{};
    Ground ground{};
    Panes panes{};
    Submap first_of_submap{};  // Only without submap descriptors.
    int scans = 1;
    bool seeks_place = false;
    int searches = 0;
    Time next_search{};
    bool is_in_saved_map = false;
  };

  FrameResult TrackAndMap(const LidarScan& scan) {
    if (thin_.probes.size() < kMinScanPoints / 2) {
      return Log(Coast("the scan shows too few surfaces"));
    }
    if (!track_) return BeginTrack(scan);
    if (track_->first) PlaceFirstScanAgain(scan);

    TrackedScan tracked = Match();
    if (!IsCredible(scan, tracked)) return Log(Coast("the scan does not fit the map"));
    PlacedScan placed = Classify(scan, tracked.estimate);
    MatchStillPoints(tracked, placed);
    const TiedPose pose{thin_.stamp, mapper_.anchor(), tracked.estimate.PoseAt(thin_.stamp)};
    Insert(scan, tracked, std::move(placed));
    ++track_->scans;
    SeekKnownPlace();
    return Log(ResultOf(StatusOf(tracked), pose));
  }

  bool IsFrozen(const LidarScan& scan, Time before) {
    const auto velocity = [&]() -> std::optional<Vector6d> {
      const Course course =
          model_.Predict(tracker_.belief().kinematics, std::array{before, thin_.stamp});
      if (!track_ || !(course.is_felt || course.has_odometry)) return std::nullopt;
      return course.poses.back().ToStep() / ToSeconds(thin_.stamp - before);
    };
    const auto range = [](const LidarPoint& point) { return point.position.squaredNorm(); };
    return freeze_watch_.IsFrozen(samples_.SameShare(std::span(scan.points), range), velocity,
                                  map_);
  }

  void CheckStamp(Time stamp) {
    if (stamp <= last_stamp_) {
      throw InputError(fmt::format("the scan at {} s does not come after the one at {} s.",
                                   FormatTime(stamp), FormatTime(last_stamp_)));
    }
    last_stamp_ = stamp;
    classes_.clear();
  }

  void Thin(const LidarScan& scan, Time stamp) {
    const ScopedCpuTimer timer(result_.times[Stage::kScans]);
    classes_.clear();
    const float suited = options_.Has(Step::kAdaptation) ? VoxelFor(scan) : kFixedVoxelMetres;
    suited_voxel_ = track_ ? std::lerp(suited_voxel_, suited, kScaleGain) : suited;
    thinner_.Thin(scan, stamp, track_ ? mapper_.voxel_metres() : suited,
                  options_.Has(Step::kDeskew), thin_);
  }

  FrameResult BeginTrack(const LidarScan& scan) {
    const TrackedScan tracked = tracker_.Begin(thin_);
    Pose world_from_lidar = rig_.LidarFromSensor().Inverse();
    if (tracked.estimate.is_felt()) {
      world_from_lidar = Pose{RotationBetween(world_from_lidar.rotation * tracked.estimate.Up(),
                                              Eigen::Vector3d::UnitZ())} *
                         world_from_lidar;
    }
    mapper_.Begin(thin_.stamp, thin_.voxel_metres, world_from_lidar);
    track_ = std::make_unique<Track>(Track{thin_.stamp, scan});
    track_->seeks_place = closer_.HasOtherIsland(mapper_.anchor());
    AddToSubmap(scan, tracked, Classify(scan, tracked.estimate), {});
    // A sweep is skewed for as long as the speed is not known.
    if (thin_.duration == 0) SeekKnownPlace();
    const FrameResult result = ResultOf(StatusOf(tracked), {thin_.stamp, mapper_.anchor(), {}});
    return log_.HasGivenPose() && IsAlone() ? log_.AddFirstOfMap(result) : Log(result);
  }

  // Whether the open submap is all that its island has.
  bool IsAlone() const {
    return map_.KeyframesOf(map_.keyframe(mapper_.anchor()).island).size() == 1;
  }

  void PlaceFirstScanAgain(const LidarScan& second_scan) {
    const LidarScan first_scan = std::exchange(track_->first, std::nullopt).value_or(LidarScan());
    const ThinScan second = thin_;
    Thin(first_scan, track_->last_match);
    const TrackedScan tracked = [&] {
      const ScopedCpuTimer timer(result_.times[Stage::kAlignment]);
      return tracker_.BeginAgain(thin_, second);
    }();
    mapper_.Empty();
    track_->ground = {};
    track_->panes = {};
    AddToSubmap(first_scan, tracked, Classify(first_scan, tracked.estimate), {});
    Thin(second_scan, second.stamp);
  }

  void EndTrack() {
    if (!track_) return;
    const KeyframeId last = mapper_.anchor();
    const bool came_to_nothing = IsAlone() && !log_.IsWorthKeeping(track_->scans);
    mapper_.End();
    track_.reset();
    if (!came_to_nothing) return;
    map_.RemoveIsland(map_.keyframe(last).island);
    felt_up_.erase(last);
  }

  TrackedScan Match() {
    const ScopedCpuTimer timer(result_.times[Stage::kMatching]);
    return tracker_.Track(thin_, mapper_.target());
  }

  bool IsCredible(const LidarScan& scan, const TrackedScan& tracked) {
    if (!tracked.IsMatched()) return false;
    if (!tracked.is_doubtful) return true;
    const ScopedCpuTimer timer(result_.times[Stage::kMatching]);
    const SweepPath path = tracked.estimate.Path();
    return !mapper_.Contradicts(path.Place(thin_.points, thin_.seconds), RangesOf(scan, path));
  }

  PlacedScan Classify(const LidarScan& scan, const SweepEstimate& estimate) {
    const ScopedCpuTimer timer(result_.times[Stage::kMotion]);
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
    const ScopedCpuTimer timer(result_.times[Stage::kMatching]);
    std::erase_if(thin_.probes,
                  [&](const Probe& probe) { return classes_[probe.index] != PointClass::kStill; });
    tracker_.Refine(thin_.probes, mapper_.target(), tracked);
    placed.path = tracked.estimate.Path();
    placed.points = placed.path.Place(thin_.points, thin_.seconds);
  }

  bool NeedsNewSubmap(const Pose& anchor_from_lidar) const {
    const float voxel = mapper_.voxel_metres();
    const bool has_lasted =
        thin_.stamp - map_.keyframe(mapper_.anchor()).time > kMinTurningSubmapTime;
    return anchor_from_lidar.translation.norm() > kSubmapSpacingVoxels * voxel ||
           (has_lasted && anchor_from_lidar.AngleRadians() > kSubmapTurnRadians) ||
           std::max(suited_voxel_ / voxel, voxel / suited_voxel_) > kMaxScaleChange;
  }

  void Insert(const LidarScan& scan, const TrackedScan& tracked, PlacedScan placed) {
    const KeyframeId last = mapper_.anchor();
    const Pose pose = tracked.estimate.PoseAt(thin_.stamp);
    if (!NeedsNewSubmap(pose)) return AddToSubmap(scan, tracked, std::move(placed), {});
    const Submap first_scan = std::move(track_->first_of_submap);
    const Pose new_from_old = [&] {
      const ScopedCpuTimer timer(result_.times[Stage::kMapping]);
      return mapper_.MoveOn(thin_.stamp, suited_voxel_, pose);
    }();
    if (track_->is_in_saved_map) map_.FixKeyframe(last);
    track_->seeks_place = false;
    track_->panes.Move(new_from_old);
    AddToSubmap(scan, tracked, std::move(placed), new_from_old);
    const std::shared_ptr<const Submap> closed = map_.keyframe(last).submap;
    const bool is_recognised =
        !track_->is_in_saved_map &&
        closer_.Close(
            {last, *closed, options_.Has(Step::kSubmapDescriptor) ? *closed : first_scan});
    FollowSavedMap(is_recognised);
  }

  void AddToSubmap(const LidarScan& scan, const TrackedScan& tracked, PlacedScan placed,
                   const Pose& new_from_old) {
    const ScopedCpuTimer timer(result_.times[Stage::kMapping]);
    const bool is_first = mapper_.IsEmpty();
    if (mapper_.NeedsWitness(thin_.stamp)) {
      RangeImage ranges = RangesOf(scan, placed.path);
      ranges.viewpoint = new_from_old * ranges.viewpoint;
      mapper_.AddWitness({thin_.stamp, std::move(ranges)});
    }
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
    mapper_.Add(still);
    const bool had_imu = model_.imu_fault().empty();
    tracker_.Accept(tracked, std::move(still.points), new_from_old);
    if (had_imu && !model_.imu_fault().empty()) {
      result_.warnings.push_back("the IMU was dropped: " + model_.imu_fault());
    }
    track_->last_match = thin_.stamp;
    if (is_first && !options_.Has(Step::kSubmapDescriptor)) {
      track_->first_of_submap = mapper_.Snapshot();
    }
    if (tracked.estimate.is_felt()) {
      const Belief& belief = tracker_.belief();
      felt_up_[mapper_.anchor()] = -belief.pose.rotation * belief.kinematics.gravity;
    }
  }

  void SeekKnownPlace() {
    Track& track = *track_;
    if (!track.seeks_place) return;
    if (track.searches >= kEagerSearches && thin_.stamp < track.next_search) return;
    ++track.searches;
    track.next_search = thin_.stamp + kSearchInterval;
    const Submap submap = mapper_.Snapshot();
    const bool is_found = closer_.Relocalise({mapper_.anchor(), submap, submap});
    track.seeks_place = !is_found;
    if (is_found) FollowSavedMap(true);
  }

  // To localise, scans are matched with the saved submaps for as long as there are some near.
  void FollowSavedMap(bool is_recognised) {
    if (!options_.localise_only || !(is_recognised || track_->is_in_saved_map)) return;
    const ScopedCpuTimer timer(result_.times[Stage::kMapping]);
    std::vector<KeyframeId> saved = map_.KeyframesOf(map_.keyframe(mapper_.anchor()).island);
    std::erase_if(saved, [&](KeyframeId id) { return id >= saved_keyframes_; });
    saved = NearestKeyframes(map_, mapper_.anchor(), saved,
                             kSavedReachSubmaps * kSubmapSpacingVoxels * mapper_.voxel_metres(),
                             kSavedSubmaps);
    track_->is_in_saved_map = !saved.empty();
    mapper_.MatchWith(std::move(saved));
  }

  FrameResult Coast(std::string_view cause) {
    log_.NoteTrouble(cause);
    if (!track_) return {{thin_.stamp}};
    const Pose pose = tracker_.Coast(thin_).PoseAt(thin_.stamp);
    if (thin_.stamp - track_->last_match > kMaxCoastingTime || !pose.translation.allFinite()) {
      EndTrack();
      return {{thin_.stamp}};
    }
    return ResultOf({thin_.stamp, TrackingState::kPredicted},
                    {thin_.stamp, mapper_.anchor(), pose});
  }

  FrameStatus StatusOf(const TrackedScan& tracked) {
    const bool is_weak = tracked.fit.weak_directions > 0;
    const bool is_unaided = is_weak && !tracked.estimate.has_odometry() &&
                            tracker_.belief().covariance.diagonal().segment<3>(6).maxCoeff() >
                                kMaxSpeedSigma * kMaxSpeedSigma;
    weak_scans_ += is_weak ? 1 : 0;
    unaided_scans_ += is_unaided ? 1 : 0;
    const auto moving = static_cast<double>(std::ranges::count(classes_, PointClass::kMoving));
    return {thin_.stamp, is_unaided ? TrackingState::kPredicted : TrackingState::kTracked, 0,
            tracked.fit.inliers, moving / static_cast<double>(classes_.size())};
  }

  FrameResult ResultOf(FrameStatus status, const TiedPose& pose) const {
    const Keyframe& anchor = map_.keyframe(mapper_.anchor());
    status.map_id = anchor.island;
    if (options_.localise_only && status.map_id >= saved_islands_) return {{status.time}};
    const Pose mount = rig_.LidarFromSensor();
    const Pose world_from_sensor = pose.WorldFromCamera(map_) * mount;
    return {status, world_from_sensor, anchor.time == status.time,
            CovarianceInWorld(tracker_.pose_covariance(), mount, world_from_sensor), pose};
  }

  FrameResult Log(const FrameResult& result) {
    log_.Add(result, result.tie);
    return result;
  }

  std::optional<Eigen::Vector3d> FeltUpIn(IslandId island) const {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const auto& [id, up] : felt_up_) {
      if (map_.keyframe(id).island == island) sum += map_.PoseOf(id).rotation.transpose() * up;
    }
    return sum.isZero() ? std::nullopt : std::optional<Eigen::Vector3d>(sum.normalized());
  }

  // The first scan's gravity had the sensor's acceleration in it. Saved maps keep their axes.
  void StandUpright() {
    for (const IslandId island : map_.Islands()) {
      const std::optional<Eigen::Vector3d> up = FeltUpIn(island);
      if (!up || island < saved_islands_ || !model_.imu_fault().empty()) continue;
      map_.MoveIsland(island, {{RotationBetween(Eigen::Vector3d::UnitZ(), *up)}});
    }
  }

  LidarRig rig_;
  Options options_;
  Map map_;
  KeyframeId saved_keyframes_ = map_.keyframe_id_bound();
  IslandId saved_islands_ = IslandBoundOf(map_);
  SlamResult result_;
  RunLog log_{result_.warnings};
  StreamSamples samples_;
  FreezeWatch freeze_watch_;
  MotionModel model_{rig_};
  Thinner thinner_;
  ScanTracker tracker_{options_, model_};
  LocalMapper mapper_{options_, map_};
  LoopCloser closer_{options_, map_, result_};

  Time last_stamp_ = Time::min();
  float suited_voxel_ = 0;
  ThinScan thin_;
  std::vector<PointClass> classes_;  // Of its points, once it is matched.
  std::unique_ptr<Track> track_;
  std::map<KeyframeId, Eigen::Vector3d> felt_up_;
  int weak_scans_ = 0;
  int unaided_scans_ = 0;
};

System::System(const LidarRig& rig, const Options& options, Map map)
    : pipeline_(std::make_unique<Pipeline>(rig, options, std::move(map))) {}

System::~System() = default;

void System::AddImu(const ImuSample& sample) { pipeline_->model().AddImu(sample); }

void System::AddOdometry(const StampedPose& start_from_body) {
  pipeline_->model().AddOdometry(start_from_body);
}

FrameResult System::Process(const LidarScan& scan, Time stamp) {
  return pipeline_->Process(scan, stamp);
}

void System::Skip(Time stamp) { pipeline_->Skip(stamp); }

std::vector<PointClass> System::Classes() const { return pipeline_->Classes(); }

const Map& System::map() const { return pipeline_->map(); }

Map System::MapSoFar() const { return pipeline_->MapSoFar(); }

const std::vector<std::string>& System::warnings() const { return pipeline_->warnings(); }

SlamResult System::Finish() { return pipeline_->Finish(); }

}  // namespace stillmap::lidar
