#pragma once

#include <algorithm>
#include <vector>

#include "stillmap/core/image.h"
#include "stillmap/map/correction.h"
#include "stillmap/map/keyframe.h"
#include "stillmap/optim/calibration_warp.h"

namespace stillmap {

// A removed landmark's id may be used again.
using LandmarkId = int;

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

struct Neighbour {
  KeyframeId id = 0;
  int shared_landmarks = 0;
};

// Landmarks, and the covisibility graph of the keyframes that see them. It keeps the two in step.
class Landmarks {
 public:
  LandmarkId Add(const Eigen::Vector3d& position, const Rgb& colour, const Sighting& anchor);
  // Does nothing if the keyframe already sees the landmark.
  void AddSighting(LandmarkId id, const Sighting& sighting);

  // A landmark goes with its last sighting.
  void RemoveSighting(LandmarkId id, KeyframeId keyframe);
  void RemoveSightingsOf(KeyframeId keyframe);
  void Remove(LandmarkId id);
  // All, or those that a keyframe does not see.
  void RemoveTransient(std::optional<KeyframeId> spared_by = std::nullopt);

  void SetPosition(LandmarkId id, const Eigen::Vector3d& point) { landmarks_[id].position = point; }
  TrackRecord& record(LandmarkId id) { return landmarks_[id].record; }
  // Moves those that a keyframe anchors, and scales the depths that it has measured.
  void Follow(KeyframeId keyframe, const Correction& correction);
  // Corrects what the keyframes from `first` on have observed.
  void WarpSightings(const CalibrationWarp& change, KeyframeId first);

  const Landmark& operator[](LandmarkId id) const { return landmarks_[id]; }
  bool Has(LandmarkId id) const { return !landmarks_[id].sightings.empty(); }
  bool Has(LandmarkId id, std::int64_t serial) const {
    return Has(id) && landmarks_[id].serial == serial;
  }
  // One more than the largest id in use.
  int id_bound() const { return static_cast<int>(landmarks_.size()); }

  const std::vector<LandmarkId>& SeenBy(KeyframeId id) const { return Of(id).seen; }
  // The keyframes that share landmarks with this one: by id, or those that share most first.
  const std::vector<Neighbour>& covisible(KeyframeId id) const { return Of(id).neighbours; }
  std::vector<KeyframeId> Neighbours(KeyframeId id) const;

 private:
  struct Visibility {
    std::vector<LandmarkId> seen;
    std::vector<Neighbour> neighbours;
  };

  const Visibility& Of(KeyframeId id) const {
    static const Visibility none;
    return id < std::ssize(by_keyframe_) ? by_keyframe_[id] : none;
  }
  void CountShared(KeyframeId a, KeyframeId b, int change);

  std::vector<Landmark> landmarks_;
  std::vector<LandmarkId> free_ids_;
  std::vector<Visibility> by_keyframe_;
  std::int64_t next_serial_ = 0;
};

}  // namespace stillmap
