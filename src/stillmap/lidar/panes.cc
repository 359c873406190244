#include "stillmap/lidar/panes.h"

#include <map>
#include <numbers>
#include <utility>

#include "stillmap/core/quantile.h"
#include "stillmap/lidar/scene_scale.h"

namespace stillmap::lidar {
namespace {

constexpr float kMaxWallCosine = 0.2F;
constexpr int kHeadingBins = 60;
constexpr int kMaxHeadings = 4;
constexpr int kPlanesOfHeading = 12;
constexpr int kMinWallProbes = 20;
// A wall that runs towards a plane is its own mirror image too, and has columns at every depth.
// Either limit hides some panes, so searches take turns.
constexpr std::array<std::size_t, 2> kMaxColumnsInLine = {40, 80};
constexpr float kMinBrightnessRatio = 4;
constexpr float kMinDepthBehindVoxels = 2;
// Along a pane, between the beams that show it, and beyond the last of them.
constexpr float kMaxGapMetres = 1.5F;
constexpr double kMinMirroredShare = 0.2;
constexpr int kMinFrameColumns = 3;
// Between searches. It grows while there is no glass.
constexpr Time kShortestInterval = std::chrono::milliseconds(250);
constexpr Time kLongestInterval = std::chrono::seconds(2);
// The track drifts, and doors are opened.
constexpr Time kMaxPaneAge = std::chrono::seconds(60);
constexpr std::size_t kMaxPanes = 64;

// What a stretch of a plane must show to count as glass.
struct Proof {
  int columns;            // Weak ones that mirror bright ones,
  int columns_off_wall;   // not all at one depth, as the far walls of two like rooms are.
  int images_found;       // Weak points whose mirror images lie on what the scan hit,
  int peak_ratio;         // so many times as often as for a plane one voxel further,
  double conflict_ratio;  // against few that lie where it saw through.
};
constexpr Proof kStrictProof{8, 3, 15, 2, 0.2};
// Among other glass, a glimpse through a door will do.
constexpr Proof kLenientProof{3, 0, 3, 1, 0.5};

// A scan's points in one voxel of a view from above, in axes of a wall about the sensor.
struct Column {
  float along;
  float depth;
  float intensity;  // The greatest.
};

// Where a plane at this depth would mirror a bright column onto a weak one.
struct MirrorVote {
  float depth;
  int weak;
};

// The level directions that most upright surfaces face.
std::vector<Eigen::Vector3f> WallNormalsOf(const PlacedScan& scan) {
  const Eigen::Vector3f& up = scan.ground.up;
  const Eigen::Vector3f x = up.unitOrthogonal();
  const Eigen::Vector3f y = up.cross(x);
  std::vector<Eigen::Matrix3f> turns(scan.path.slices());
  for (int i = 0; i < std::ssize(turns); ++i) {
    turns[i] = scan.path.MiddleOf(i).rotation.cast<float>();
  }
  constexpr float kPi = std::numbers::pi_v<float>;
  std::array<std::vector<float>, kHeadingBins> bins;
  for (const Probe& probe : scan.thin.probes) {
    const Eigen::Vector3f normal = turns[scan.path.SliceAt(probe.seconds)] * probe.shape.axis;
    if (probe.shape.kind != VoxelShape::Kind::kPlane || std::abs(normal.dot(up)) > kMaxWallCosine) {
      continue;
    }
    const float heading = std::fmod(std::atan2(normal.dot(y), normal.dot(x)) + kPi, kPi);
    bins[static_cast<int>(heading / kPi * kHeadingBins) % kHeadingBins].push_back(heading);
  }
  std::vector<Eigen::Vector3f> normals;
  while (normals.size() < kMaxHeadings) {
    const auto peak =
        static_cast<int>(std::ranges::max_element(bins, {}, std::ranges::size) - bins.begin());
    std::vector<float> headings;
    for (int bin = peak - 2; bin <= peak + 2; ++bin) {
      const int wrapped = (bin + kHeadingBins) % kHeadingBins;
      for (const float heading : std::exchange(bins[wrapped], {})) {
        headings.push_back(heading + kPi * static_cast<float>(bin - wrapped) / kHeadingBins);
      }
    }
    if (headings.size() < kMinWallProbes) break;
    const float heading = Median(std::move(headings));
    normals.emplace_back(std::cos(heading) * x + std::sin(heading) * y);
  }
  return normals;
}

// Seeks panes that face one way.
class MirrorSearch {
 public:
  MirrorSearch(const PlacedScan& scan, const Panes::Ranges& ranges, const Eigen::Vector3f& normal,
               bool is_among_glass)
      : ranges_(ranges),
        least_(is_among_glass ? kLenientProof : kStrictProof),
        voxel_(scan.thin.voxel_metres),
        sensor_(scan.path.Middle().translation.cast<float>()),
        normal_(normal),
        along_(scan.ground.up.cross(normal)) {
    GatherColumns(scan);
  }

  std::vector<Pane> Find(std::size_t max_columns_in_line) const {
    std::vector<MirrorVote> votes = Vote(max_columns_in_line);
    std::ranges::sort(votes, {},
                      [](const MirrorVote& vote) { return std::pair(vote.depth, vote.weak); });
    std::vector<Pane> panes;
    for (int attempt = 0; attempt < kPlanesOfHeading; ++attempt) {
      const std::span<const MirrorVote> peak = DensestOf(votes);
      if (std::ssize(peak) < least_.columns) break;
      const float depth = peak[peak.size() / 2].depth;
      for (const Stretch& stretch : StretchesOf(depth, peak)) {
        if (!IsGlass(stretch, least_)) continue;
        const Eigen::Vector3f foot = sensor_ + depth * normal_;
        panes.push_back({foot + (stretch.low - kMaxGapMetres) * along_,
                         foot + (stretch.high + kMaxGapMetres) * along_, normal_,
                         IsGlass(stretch, kStrictProof)});
      }
      std::erase_if(votes, [&](const MirrorVote& vote) {
        return std::abs(vote.depth - depth) <= 2 * voxel_;
      });
    }
    return panes;
  }

 private:
  // A part of a plane that the beams of mirrored columns cross.
  struct Stretch {
    float depth;
    float low;
    float high;
    std::vector<float> mirrored_depths{};
  };

  void GatherColumns(const PlacedScan& scan) {
    VoxelTable<std::uint32_t> table;
    for (std::size_t i = 0; i < scan.points.size(); ++i) {
      const float height = scan.ground.HeightOf(scan.points[i]);
      // Floor and ceiling are their own mirror images in any upright plane.
      if (height < kAboveGroundMetres || height > kBelowCeilingMetres) continue;
      const Eigen::Vector3f offset = scan.points[i] - sensor_;
      const Column column{along_.dot(offset), normal_.dot(offset), scan.thin.intensities[i]};
      const bool is_weak = column.intensity < scan.thin.weak_intensity;
      if (is_weak) weak_points_.emplace_back(scan.points[i], column);
      std::vector<Column>& columns = is_weak ? weak_ : bright_;
      const auto [entry, is_new] =
          table.try_emplace(KeyOf(VoxelOf(Eigen::Vector3f(column.along, column.depth, 0) / voxel_),
                                  is_weak ? 1U : 0U),
                            static_cast<int>(columns.size()));
      if (is_new) columns.push_back(column);
      float& intensity = columns[entry->second].intensity;
      intensity = std::max(intensity, column.intensity);
    }
    std::ranges::sort(bright_, {}, &Column::along);
  }

  std::span<const Column> BrightBetween(float low, float high) const {
    return {std::ranges::lower_bound(bright_, low, {}, &Column::along),
            std::ranges::upper_bound(bright_, high, {}, &Column::along)};
  }

  std::vector<MirrorVote> Vote(std::size_t max_columns_in_line) const {
    std::vector<MirrorVote> votes;
    for (int i = 0; i < std::ssize(weak_); ++i) {
      const Column& weak = weak_[i];
      const std::span<const Column> line = BrightBetween(weak.along - voxel_, weak.along + voxel_);
      if (line.size() > max_columns_in_line) continue;
      for (const Column& bright : line) {
        const float depth = (weak.depth + bright.depth) / 2;
        if (bright.intensity > kMinBrightnessRatio * weak.intensity && IsBehind(weak, depth)) {
          votes.push_back({depth, i});
        }
      }
    }
    return votes;
  }

  bool IsBehind(const Column& column, float depth) const {
    return std::abs(depth) > voxel_ && column.depth * depth > 0 &&
           std::abs(column.depth) > std::abs(depth) + kMinDepthBehindVoxels * voxel_;
  }

  bool IsSeenThrough(const Column& column, const Stretch& stretch) const {
    if (!IsBehind(column, stretch.depth)) return false;
    const float crossing = column.along * stretch.depth / column.depth;
    return crossing >= stretch.low && crossing <= stretch.high;
  }

  // Those within one voxel.
  std::span<const MirrorVote> DensestOf(std::span<const MirrorVote> votes) const {
    std::span<const MirrorVote> densest;
    auto first = votes.begin();
    for (auto last = votes.begin(); last != votes.end(); ++last) {
      while (last->depth - first->depth > voxel_) ++first;
      if (last - first >= std::ssize(densest)) densest = {first, last + 1};
    }
    return densest;
  }

  std::vector<Stretch> StretchesOf(float depth, std::span<const MirrorVote> votes) const {
    std::map<float, float> depths_by_crossing;
    for (const MirrorVote& vote : votes) {
      const Column& weak = weak_[vote.weak];
      depths_by_crossing[weak.along * depth / weak.depth] = weak.depth;
    }
    std::vector<Stretch> stretches;
    for (const auto& [crossing, own_depth] : depths_by_crossing) {
      if (stretches.empty() || crossing - stretches.back().high >= kMaxGapMetres) {
        stretches.push_back({depth, crossing, crossing});
      }
      stretches.back().high = crossing;
      stretches.back().mirrored_depths.push_back(own_depth);
    }
    return stretches;
  }

  bool IsGlass(const Stretch& stretch, const Proof& proof) const {
    if (!LooksLikeGlassFromAbove(stretch, proof)) return false;
    const auto found_with = [&](float shift) {
      return std::ranges::count(JudgeImages(stretch, shift), Verdict::kThere);
    };
    const std::vector<Verdict> verdicts = JudgeImages(stretch, 0);
    const auto found = std::ranges::count(verdicts, Verdict::kThere);
    return found >= proof.images_found &&
           std::ranges::count(verdicts, Verdict::kSeenThrough) <= proof.conflict_ratio * found &&
           found >= proof.peak_ratio * std::max(found_with(voxel_), found_with(-voxel_));
  }

  bool LooksLikeGlassFromAbove(const Stretch& stretch, const Proof& proof) const {
    const std::vector<float>& mirrored = stretch.mirrored_depths;
    if (std::ssize(mirrored) < proof.columns) return false;
    const auto is_off_wall = [&, wall = Median(mirrored)](float depth) {
      return std::abs(depth - wall) > kMinDepthBehindVoxels * voxel_;
    };
    const auto is_frame = [&](const Column& column) {
      return std::abs(column.depth - stretch.depth) < voxel_;
    };
    const auto is_seen_through = [&](const Column& column) {
      return IsSeenThrough(column, stretch);
    };
    const std::span<const Column> around =
        BrightBetween(stretch.low - 2 * kMaxGapMetres, stretch.high + 2 * kMaxGapMetres);
    return std::ranges::count_if(mirrored, is_off_wall) >= proof.columns_off_wall &&
           std::ranges::count_if(around, is_frame) >= kMinFrameColumns &&
           mirrored.size() >= kMinMirroredShare * std::ranges::count_if(weak_, is_seen_through);
  }

  // Of the weak points behind the stretch, mirrored in a plane that lies `shift` beyond it.
  std::vector<Verdict> JudgeImages(const Stretch& stretch, float shift) const {
    std::vector<Eigen::Vector3f> images;
    for (const auto& [point, column] : weak_points_) {
      if (!IsSeenThrough(column, stretch)) continue;
      images.emplace_back(point - 2 * (column.depth - stretch.depth - shift) * normal_);
    }
    std::vector<Verdict> verdicts;
    ranges_().Judge(images, {}, voxel_, verdicts);
    return verdicts;
  }

  const Panes::Ranges& ranges_;
  Proof least_;
  float voxel_;
  Eigen::Vector3f sensor_;
  Eigen::Vector3f normal_;
  Eigen::Vector3f along_;
  std::vector<std::pair<Eigen::Vector3f, Column>> weak_points_;
  std::vector<Column> weak_;
  std::vector<Column> bright_;  // In order along the wall.
};

}  // namespace

bool Pane::Separates(const Eigen::Vector3f& sensor, const Eigen::Vector3f& point,
                     float margin) const {
  const float before = normal.dot(start - sensor);
  const float behind = normal.dot(point - start);
  if (before * behind <= 0 || std::abs(behind) < margin) return false;
  const Eigen::Vector3f crossing = sensor + before / (before + behind) * (point - sensor);
  const float along = (crossing - start).dot(end - start);
  return along > 0 && along < (end - start).squaredNorm();
}

bool Panes::IsAmongGlass(Time time) const {
  return last_proof_ && time - *last_proof_ < kMaxPaneAge;
}

void Panes::Update(const PlacedScan& scan, const Ranges& ranges) {
  const Time now = scan.thin.stamp;
  std::erase_if(panes_, [&](const Pane& pane) { return now - pane.last_seen > kMaxPaneAge; });
  const std::size_t max_columns = kMaxColumnsInLine[searches_++ % kMaxColumnsInLine.size()];
  for (const Eigen::Vector3f& normal : WallNormalsOf(scan)) {
    for (Pane pane : MirrorSearch(scan, ranges, normal, IsAmongGlass(now)).Find(max_columns)) {
      if (pane.is_proven) last_proof_ = now;
      pane.last_seen = now;
      Add(pane, scan.thin.voxel_metres);
    }
  }
  interval_ = std::clamp(IsAmongGlass(now) ? Time() : interval_ * 3 / 2, kShortestInterval,
                         kLongestInterval);
  next_search_ = now + interval_;
}

// It takes in the earlier sightings of the same glass.
void Panes::Add(Pane pane, float voxel_metres) {
  const Eigen::Vector3f origin = pane.start;
  const Eigen::Vector3f along = (pane.end - pane.start).normalized();
  Eigen::AlignedBox1f span(0, (pane.end - pane.start).norm());
  std::erase_if(panes_, [&](const Pane& earlier) {
    Eigen::AlignedBox1f own;
    for (const Eigen::Vector3f& end : {earlier.start, earlier.end}) {
      if (std::abs(pane.normal.dot(end - origin)) > 2 * voxel_metres) return false;
      own.extend(Eigen::Matrix<float, 1, 1>(along.dot(end - origin)));
    }
    if (!span.intersects(own)) return false;
    span.extend(own);
    return true;
  });
  pane.start = origin + span.min()[0] * along;
  pane.end = origin + span.max()[0] * along;
  if (panes_.size() == kMaxPanes) panes_.erase(panes_.begin());
  panes_.push_back(pane);
}

void Panes::Move(const Pose& new_from_old) {
  for (Pane& pane : panes_) {
    pane.start = (new_from_old * pane.start.cast<double>()).cast<float>();
    pane.end = (new_from_old * pane.end.cast<double>()).cast<float>();
    pane.normal = new_from_old.rotation.cast<float>() * pane.normal;
  }
}

}  // namespace stillmap::lidar
