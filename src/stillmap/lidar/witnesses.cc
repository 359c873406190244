#include "stillmap/lidar/witnesses.h"

namespace stillmap::lidar {
namespace {

constexpr Time kWitnessInterval = std::chrono::milliseconds(250);
constexpr std::size_t kMaxWitnesses = 8;
// Old witnesses tell of those who stand about, but the track has drifted since.
constexpr Time kMaxWitnessAge = std::chrono::seconds(20);
constexpr int kMaxCredit = 6;
// By the verdict. Little but movers is ever seen through, while they are often found again.
constexpr std::array kCreditChanges = {0, 1, -3};

}  // namespace

void Vote(const RangeImage& ranges, const Pose& ranges_frame_from_submap,
          std::span<const Eigen::Vector3f> positions, Submap& submap) {
  std::vector<Verdict> verdicts;
  ranges.Judge(positions, ranges_frame_from_submap, kMarginVoxels * submap.voxel_metres, verdicts);
  for (std::size_t i = 0; i < verdicts.size(); ++i) {
    std::int8_t& credit = submap.points[i].credit;
    credit = static_cast<std::int8_t>(std::clamp(
        credit + kCreditChanges[static_cast<int>(verdicts[i])], -kMaxCredit, kMaxCredit));
  }
}

double SeenThroughShare(std::vector<Eigen::Vector3f> points, const Submap& submap,
                        const RangeImage& ranges, const Pose& other_from_own) {
  std::erase_if(points, [&](const Eigen::Vector3f& point) {
    return submap.ground.was_seen && submap.ground.HeightOf(point) < submap.voxel_metres;
  });
  std::vector<Verdict> verdicts;
  ranges.Judge(points, other_from_own, submap.voxel_metres, verdicts);
  const auto through = static_cast<double>(std::ranges::count(verdicts, Verdict::kSeenThrough));
  return through /
         (1 + through + static_cast<double>(std::ranges::count(verdicts, Verdict::kThere)));
}

bool Witnesses::IsDue(Time time) const {
  return witnesses_.empty() || time - witnesses_.back().time >= kWitnessInterval;
}

void Witnesses::Add(Witness witness) {
  const Time now = witness.time;
  witnesses_.push_back(std::move(witness));
  if (witnesses_.size() <= kMaxWitnesses) return;
  const auto gap_without = [&](std::size_t i) {
    return ToSeconds(witnesses_[i + 1].time - witnesses_[i - 1].time) /
           ToSeconds(now - witnesses_[i - 1].time);
  };
  std::size_t spare = 1;
  for (std::size_t i = 2; i + 1 < witnesses_.size(); ++i) {
    if (gap_without(i) < gap_without(spare)) spare = i;
  }
  if (now - witnesses_.front().time > kMaxWitnessAge) spare = 0;
  witnesses_.erase(witnesses_.begin() + static_cast<std::ptrdiff_t>(spare));
}

void Witnesses::MarkMovers(std::span<const Eigen::Vector3f> points, const Pose& frame_from_points,
                           float voxel_metres, std::span<PointClass> classes) const {
  std::vector<std::int8_t> balance(points.size());
  std::vector<Verdict> verdicts;
  for (const Witness& witness : witnesses_) {
    witness.ranges.Judge(points, frame_from_points, kMarginVoxels * voxel_metres, verdicts);
    for (std::size_t i = 0; i < points.size(); ++i) {
      balance[i] = static_cast<std::int8_t>(balance[i] + int{verdicts[i] == Verdict::kThere} -
                                            int{verdicts[i] == Verdict::kSeenThrough});
    }
  }
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (balance[i] < 0 && classes[i] == PointClass::kStill) classes[i] = PointClass::kMoving;
  }
}

}  // namespace stillmap::lidar
