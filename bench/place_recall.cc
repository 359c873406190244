// usage: place_recall MAP GROUND_TRUTH
// Lets each submap of a LiDAR's map query all earlier ones but the latest, by each descriptor
// alone, and prints the recall at 100% precision as JSON.

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "stillmap/io/trajectory_file.h"
#include "stillmap/lidar/scan_context.h"
#include "stillmap/lidar/scene_scale.h"
#include "stillmap/map/map_reader.h"

namespace stillmap::lidar {
namespace {

constexpr std::size_t kExcludedSubmaps = 15;
constexpr std::size_t kCandidates = 10;
// 5 m on a street, as published.
constexpr double kRevisitSubmaps = 1.35;

struct Place {
  Pose truth;
  double revisit_metres = 0;
  std::array<float, 2> ranges{};
  std::vector<Eigen::Vector3f> points;

  bool Revisits(const Place& other) const {
    return (truth.translation - other.truth.translation).norm() < revisit_metres;
  }
};

struct Answer {
  float similarity = 0;
  bool is_right = false;
  bool is_revisit = false;
  bool is_reversed = false;  // Every earlier visit faced the other way.
};

std::vector<Place> ReadPlaces(const char* map_path, const char* truth_path) {
  const Trajectory truth = ReadTrajectory(truth_path);
  const std::vector<Time> times = truth.Times();
  const Map map = ReadMap(map_path).map;
  std::vector<Place> places;
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    const float voxel = map.submaps.at(id)->voxel_metres;
    places.push_back({truth.poses[NearestTime(times, keyframe.time)].world_from_sensor,
                      kRevisitSubmaps * kSubmapSpacingVoxels * voxel, ContextRangesFor(voxel),
                      LevelPointsOf(*map.submaps.at(id))});
  }
  return places;
}

Answer Ask(const Place& query, std::span<const Place> earlier,
           std::span<const std::array<ScanContext, 2>> contexts, DescriptorKind descriptor) {
  Answer answer{.is_reversed = true};
  std::vector<const Place*> places;
  std::vector<const ScanContext*> stored;
  for (std::size_t i = 0; i < earlier.size(); ++i) {
    if (query.Revisits(earlier[i])) {
      answer.is_revisit = true;
      answer.is_reversed &= query.truth.rotation.col(0).dot(earlier[i].truth.rotation.col(0)) < 0;
    }
    const auto* const range = std::ranges::find(earlier[i].ranges, query.ranges[0]);
    if (range == earlier[i].ranges.end()) continue;
    places.push_back(&earlier[i]);
    stored.push_back(&contexts[i][range - earlier[i].ranges.begin()]);
  }
  const std::vector<ScanContext> sought = DescribeAround(query.points, descriptor, query.ranges[0]);
  for (const std::size_t i : NearestByRingKey(sought, stored, kCandidates)) {
    const float similarity = Compare(sought, *stored[i]).similarity;
    if (similarity <= answer.similarity) continue;
    answer.similarity = similarity;
    answer.is_right = query.Revisits(*places[i]);
  }
  return answer;
}

nlohmann::json RecallOf(std::span<const Place> places, DescriptorKind descriptor) {
  std::vector<std::array<ScanContext, 2>> contexts;
  std::vector<Answer> answers;
  float threshold = 0;
  for (const Place& place : places) {
    if (contexts.size() > kExcludedSubmaps) {
      const Answer& answer = answers.emplace_back(
          Ask(place, places.first(contexts.size() - kExcludedSubmaps), contexts, descriptor));
      if (!answer.is_right) threshold = std::max(threshold, answer.similarity);
    }
    contexts.push_back({Describe(place.points, descriptor, place.ranges[0]),
                        Describe(place.points, descriptor, place.ranges[1])});
  }
  const auto tally = [&](bool only_reversed) {
    std::array<int, 3> counts{};
    for (const Answer& answer : answers) {
      if (!answer.is_revisit || (only_reversed && !answer.is_reversed)) continue;
      ++counts[0];
      counts[1] += answer.is_right ? 1 : 0;
      counts[2] += answer.similarity > threshold ? 1 : 0;
    }
    return nlohmann::json{{"revisits", counts[0]}, {"first", counts[1]}, {"recalled", counts[2]}};
  };
  return {{"all", tally(false)}, {"reversed", tally(true)}, {"threshold", threshold}};
}

}  // namespace
}  // namespace stillmap::lidar

int main(int argc, char** argv) try {
  using stillmap::lidar::DescriptorKind;
  if (argc != 3) throw std::runtime_error("usage: place_recall MAP GROUND_TRUTH");
  const auto places = stillmap::lidar::ReadPlaces(argv[1], argv[2]);
  const nlohmann::json recalls = {
      {"scan-context", RecallOf(places, DescriptorKind::kScanContext)},
      {"gaussian-height", RecallOf(places, DescriptorKind::kGaussianHeight)},
      {"gaussian-huber", RecallOf(places, DescriptorKind::kGaussianHuber)}};
  fmt::print("{}\n", recalls.dump());
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
