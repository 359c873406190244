#pragma once

#include <deque>

#include "stillmap/lidar/centroids.h"
#include "stillmap/lidar/gicp.h"
#include "stillmap/lidar/witnesses.h"
#include "stillmap/map/map.h"

namespace stillmap::lidar {

// What a scan adds to the map, in the frame of the open submap.
struct StillPoints {
  std::vector<Eigen::Vector3f> points;
  std::vector<float> intensities;
  Ground ground;
  Matrix6d information = Matrix6d::Zero();      // Of the scan's pose.
  std::vector<Eigen::Vector3f> seen_through{};  // The others.
};

// Gathers scans into submaps, and keeps the last few as the target that scans are matched with.
// They stay as tracking placed them, so a loop that bends the map never jolts the track.
class LocalMapper {
 public:
  static constexpr int kWindowSubmaps = 8;

  // Holds a reference to the options. `map` is that of earlier visits.
  LocalMapper(const Options& options, bool localise_only, const Map& map);

  // The keyframe of the open submap, whose frame the target has.
  KeyframeId anchor() const { return open_.keyframe; }
  float voxel_metres() const { return open_.submap.voxel_metres; }
  bool IsEmpty() const { return scans_ == 0; }
  SurfelMap& target() { return target_; }

  // Opens the first submap of a new map.
  void Begin(Map& map, Time time, float voxel_metres, const Pose& world_from_lidar);
  // Forgets the scans since Begin.
  void Empty(const Map& map);
  // Closes the open submap, and opens one at this pose in it. Returns new_from_old.
  Pose MoveOn(Map& map, Time time, float voxel_metres, const Pose& anchor_from_lidar);
  // Hands all submaps over to the map.
  void End(Map& map);

  void MarkMovers(std::span<const Eigen::Vector3f> points, std::span<PointClass> classes) const;
  bool NeedsWitness(Time time) const;
  // A submap's first scan must be one, and come before its points.
  void AddWitness(Witness witness);
  void Add(Map& map, const StillPoints& scan);

  // The open submap as it is so far.
  Submap Snapshot() const;
  // Gives a copy of the map that, and the votes on the last few.
  void AddPending(Map& copy) const;
  // The greater of the shares that it and a scan see through of each other.
  double ConflictWith(std::span<const Eigen::Vector3f> points, const RangeImage& ranges) const;
  // Makes the target of these keyframes' submaps, in place of its own last ones, or undoes that.
  void MatchWith(const Map& map, std::vector<KeyframeId> keyframes);

 private:
  struct Recent {
    KeyframeId keyframe = -1;
    Pose track_from_submap{};
    Submap submap{};
    std::vector<Eigen::Vector3f> positions{};
    std::vector<SubmapPoint> seen_through{};  // Those that never entered it.
  };

  void Open(Map& map, Time time, float voxel_metres, MapId map_id, const Pose& world_from_lidar);
  // The open submap, once the witnesses have voted on it.
  Recent JudgeOpen() const;
  void Close(Map& map);
  void Retire(Map& map, Recent& recent) const;
  void AddToTarget(const Submap& submap, const Pose& target_from_submap);
  void FillTarget(const Map& map, std::size_t left_out);
  void AlignNewest(Map& map, std::optional<std::size_t> link);

  const Options& options_;
  bool localise_only_;
  int visit_;
  Gicp gicp_;
  Recent open_;
  Centroids<std::uint32_t> centroids_;
  Centroids<std::uint32_t> seen_through_;
  std::optional<std::size_t> link_to_open_;
  Matrix6d covariance_sum_ = Matrix6d::Zero();
  int scans_ = 0;
  std::deque<Recent> window_;
  std::vector<KeyframeId> borrowed_;
  Witnesses witnesses_;  // In the frame of the track.
  SurfelMap target_;
  SurfelMap scratch_;
};

// How firmly a link holds that a match of this information made, at most a submap long.
Matrix6d LinkInformationOf(const Matrix6d& information, float voxel_metres);

}  // namespace stillmap::lidar
