#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "stillmap/core/pose.h"
#include "stillmap/core/time.h"
#include "stillmap/map/correction.h"
#include "stillmap/map/map_object.h"
#include "stillmap/map/submap.h"
#include "stillmap/optim/depth_warp.h"
#include "stillmap/optim/link.h"
#include "stillmap/optim/observation.h"
#include "stillmap/optim/preintegration.h"
#include "stillmap/optim/readout.h"
#include "stillmap/vision/pyramid.h"
#include "stillmap/vision/relief.h"

namespace stillmap {

// Keyframe ids rise with time and are never reused. A removed landmark's id may be.
using KeyframeId = int;
using LandmarkId = int;
// An island is a part of the map with coordinates of its own. To users, each is a map.
using IslandId = int;

// A landmark as seen in one keyframe.
struct Sighting {
  KeyframeId keyframe = 0;
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
  Observation observation;
  double weight = 1;
};

// How a landmark has fared in tracking.
struct TrackRecord {
  int hits = 0;
  float miss_rate = 0;  // A running mean over the frames that should have shown it.
  float motion = 0;     // A running mean of the motion probability where it was found.
  // It is on a thing of a dynamic class. It is kept only while it is tracked, and never stored.
  bool is_transient = false;

  // From 0 when new to 1 after a second's worth of hits.
  float Experience() const { return std::min(static_cast<float>(hits) / 30, 1.0F); }
};

struct Landmark {
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  Rgb colour{};
  TrackRecord record;
  // The first is the anchor, whose image gives the landmark its looks.
  std::vector<Sighting> sightings;
  std::int64_t serial = 0;  // Tells apart the landmarks that have had one id.
};

// These are only ever replaced, so copies of a map share them.
struct KeyframeImages {
  Pyramid pyramid;
  Relief relief;
};

struct Neighbour {
  KeyframeId id = 0;
  int shared_landmarks = 0;
};

// What the IMU adds to a keyframe.
struct Inertia {
  // Over longer, it tells too little.
  static constexpr double kMaxSeconds = 5;

  InertialState state;
  std::optional<Preintegration> felt{};  // Since the keyframe with the next lower id.
};

// Whether lengths around a keyframe are in metres, and how that is known.
enum class Scale : std::uint8_t {
  kMeasured,  // By its own depth.
  kInferred,  // By an IMU, or by the map that it was tracked in.
  kUnknown,
};

struct Keyframe {
  IslandId island = 0;
  int visit = 0;  // How many runs had extended the map before the one that made it.
  Time time{};
  Shot shot{};
  Vector6d velocity = Vector6d::Zero();  // As for ApparentVelocity.
  std::shared_ptr<const KeyframeImages> images{};
  StillLayer background{};
  bool is_fixed = false;  // It may be neither moved nor removed.
  Scale scale = Scale::kMeasured;
  std::optional<Inertia> inertia{};
  double growth = 1;  // The factor on its lengths since it was added.
  // A LiDAR's keyframe has this in place of images and a background. Copies of a map share it.
  std::shared_ptr<const Submap> submap{};

  // The map keeps these.
  std::vector<LandmarkId> landmarks{};
  std::vector<Neighbour> neighbours{};

  bool KnowsScale() const { return scale != Scale::kUnknown; }
};

// Keyframes, landmarks, objects, and the links that tracking made between keyframes. It keeps their
// references to each other mutual.
class Map {
 public:
  // Where a keyframe is, even one that has been removed.
  struct Whereabouts {
    IslandId island = 0;
    Pose camera_from_world;
    double growth = 1;
  };

  IslandId AddIsland() { return next_island_id_++; }
  KeyframeId AddKeyframe(Keyframe keyframe);
  LandmarkId AddLandmark(const Eigen::Vector3d& position, const Rgb& colour,
                         const Sighting& anchor);
  // Does nothing if the keyframe already sees the landmark.
  void AddSighting(LandmarkId id, const Sighting& sighting);
  void AddLink(const Link& link) { links_.push_back(link); }
  void SetLinkMotion(std::size_t index, const Pose& b_from_a) { links_[index].b_from_a = b_from_a; }

  // A landmark goes with its last sighting.
  void RemoveSighting(LandmarkId id, KeyframeId keyframe);
  void RemoveLandmark(LandmarkId id);
  // All, or those that a keyframe does not see.
  void RemoveTransientLandmarks(std::optional<KeyframeId> spared_by = std::nullopt);
  // Its links, and poses tied to it, are handed on to `heir`.
  void RemoveKeyframe(KeyframeId id, KeyframeId heir);
  void RemoveIsland(IslandId island);

  // Moves keyframes, each by its own correction, and every landmark with its anchor.
  void Deform(const std::map<KeyframeId, Correction>& corrections);
  void MoveIsland(IslandId island, const Correction& correction);
  // From now on, its lengths are taken for metres.
  void DeclareMetric(IslandId island);
  // Makes an island part of another.
  void MergeIsland(IslandId island, IslandId into, const Pose& island_from_into);
  void FixAllKeyframes();

  void SetShot(KeyframeId id, const Shot& shot) { keyframes_.at(id).shot = shot; }
  void SetImages(KeyframeId id, KeyframeImages images) {
    keyframes_.at(id).images = std::make_shared<const KeyframeImages>(std::move(images));
  }
  void SetSubmap(KeyframeId id, Submap submap) {
    keyframes_.at(id).submap = std::make_shared<const Submap>(std::move(submap));
  }
  void FixKeyframe(KeyframeId id) { keyframes_.at(id).is_fixed = true; }
  void SetVelocity(KeyframeId id, const Vector6d& value) { keyframes_.at(id).velocity = value; }
  void SetInertia(KeyframeId id, const Inertia& value) { keyframes_.at(id).inertia = value; }
  // What an IMU that was mounted elsewhere has left is dropped.
  void SetImuMount(const Pose& camera_from_imu);
  // Of the keyframes from `first` on.
  void DropInertia(KeyframeId first);
  // Corrects the depths that the keyframes from `first` on have measured.
  void AddDepthWarp(const DepthWarp& change, KeyframeId first);
  void SetReadout(const Readout& readout) { readout_ = readout; }
  void SetPosition(LandmarkId id, const Eigen::Vector3d& point) { landmarks_[id].position = point; }
  TrackRecord& record(LandmarkId id) { return landmarks_[id].record; }
  StillLayer& background(KeyframeId id) { return keyframes_.at(id).background; }
  std::vector<MapObject>& objects() { return objects_; }

  const Readout& readout() const { return readout_; }
  // Of this visit. It is not stored.
  const DepthWarp& depth_warp() const { return depth_warp_; }
  const Pose& camera_from_imu() const { return camera_from_imu_; }
  const std::vector<Link>& links() const { return links_; }
  const std::vector<MapObject>& objects() const { return objects_; }

  // These two take any keyframe that was ever added. The heir is itself if it still exists, and
  // -1 if its island was removed.
  Whereabouts Locate(KeyframeId id) const;
  KeyframeId HeirOf(KeyframeId id) const;
  Pose PoseOf(KeyframeId id) const { return Locate(id).camera_from_world; }

  const std::map<KeyframeId, Keyframe>& keyframes() const { return keyframes_; }
  const Keyframe& keyframe(KeyframeId id) const { return keyframes_.at(id); }
  KeyframeId newest_keyframe() const { return keyframes_.rbegin()->first; }
  int keyframe_id_bound() const { return next_keyframe_id_; }
  // In order. The first fixes the island's coordinates.
  std::vector<KeyframeId> KeyframesOf(IslandId island) const;
  std::vector<IslandId> Islands() const;
  bool HoldsPose(KeyframeId id) const;

  bool HasLandmark(LandmarkId id) const { return !landmarks_[id].sightings.empty(); }
  bool HasLandmark(LandmarkId id, std::int64_t serial) const {
    return HasLandmark(id) && landmarks_[id].serial == serial;
  }
  const Landmark& landmark(LandmarkId id) const { return landmarks_[id]; }
  // One more than the largest id in use.
  int landmark_id_bound() const { return static_cast<int>(landmarks_.size()); }

  // The keyframes that share landmarks with this one, those that share most first.
  std::vector<KeyframeId> Neighbours(KeyframeId id) const;

 private:
  struct Inheritance {
    KeyframeId heir = -1;
    Pose removed_from_heir;  // In the heir's first lengths. From the world if there is no heir.
    double growth = 1;       // Against the heir's.
    IslandId island = 0;     // Only if there is no heir.
  };

  void CountShared(KeyframeId a, KeyframeId b, int change);
  void Grow(KeyframeId id, double factor);
  void HandOnInertia(KeyframeId id);
  void Erase(KeyframeId id, const Inheritance& inheritance);

  Readout readout_;
  DepthWarp depth_warp_;
  Pose camera_from_imu_;
  std::map<KeyframeId, Keyframe> keyframes_;
  std::map<KeyframeId, Inheritance> removed_keyframes_;
  std::vector<Link> links_;
  std::vector<MapObject> objects_;
  std::vector<Landmark> landmarks_;
  std::vector<LandmarkId> free_landmark_ids_;
  KeyframeId next_keyframe_id_ = 0;
  IslandId next_island_id_ = 0;
  std::int64_t next_serial_ = 0;
};

// In the world, by the mean of the keyframes' inertial states. Zero if none has one.
Eigen::Vector3d GravityOf(const Map& map, std::span<const KeyframeId> keyframes);

}  // namespace stillmap
