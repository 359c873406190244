#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "stillmap/core/pose.h"
#include "stillmap/optim/observation.h"
#include "stillmap/optim/readout.h"
#include "stillmap/vision/view.h"

namespace stillmap {

// Keyframe ids rise with time and are never reused. A removed landmark's id may be.
using KeyframeId = int;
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

  // From 0 when new to 1 after a second's worth of hits.
  float Experience() const { return std::min(static_cast<float>(hits) / 30, 1.0F); }
};

struct Landmark {
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  Rgb colour{};
  TrackRecord record;
  // In order of keyframe. The first is the anchor, whose image gives the landmark its looks.
  std::vector<Sighting> sightings;
};

struct Keyframe {
  Shot shot;
  Vector6d velocity = Vector6d::Zero();  // As for ApparentVelocity.
  View view;
  std::vector<LandmarkId> landmarks;
};

// Keyframes and landmarks in one frame of coordinates. It keeps the links between them mutual.
class Map {
 public:
  KeyframeId AddKeyframe(const Shot& shot, const Vector6d& velocity, View view);
  LandmarkId AddLandmark(const Eigen::Vector3d& position, const Rgb& colour,
                         const Sighting& anchor);
  void AddSighting(LandmarkId id, const Sighting& sighting);

  // A landmark goes with its last sighting.
  void RemoveSighting(LandmarkId id, KeyframeId keyframe);
  void RemoveLandmark(LandmarkId id);
  // Poses tied to it are handed on to `heir`.
  void RemoveKeyframe(KeyframeId id, KeyframeId heir);

  void SetShot(KeyframeId id, const Shot& shot) { keyframes_.at(id).shot = shot; }
  void SetVelocity(KeyframeId id, const Vector6d& value) { keyframes_.at(id).velocity = value; }
  void SetReadout(const Readout& readout) { readout_ = readout; }
  void SetPosition(LandmarkId id, const Eigen::Vector3d& point) { landmarks_[id].position = point; }
  TrackRecord& record(LandmarkId id) { return landmarks_[id].record; }

  const Readout& readout() const { return readout_; }

  // camera_from_world of any keyframe that was ever added.
  Pose PoseOf(KeyframeId id) const;
  const std::map<KeyframeId, Keyframe>& keyframes() const { return keyframes_; }
  const Keyframe& keyframe(KeyframeId id) const { return keyframes_.at(id); }
  KeyframeId newest_keyframe() const { return keyframes_.rbegin()->first; }

  bool HasLandmark(LandmarkId id) const { return !landmarks_[id].sightings.empty(); }
  const Landmark& landmark(LandmarkId id) const { return landmarks_[id]; }
  // One more than the largest id in use.
  int landmark_id_bound() const { return static_cast<int>(landmarks_.size()); }

  // The keyframes that share landmarks with this one, those that share most first.
  std::vector<KeyframeId> Neighbours(KeyframeId id) const;

 private:
  struct Inheritance {
    KeyframeId heir = 0;
    Pose removed_from_heir;
  };

  Readout readout_;
  std::map<KeyframeId, Keyframe> keyframes_;
  std::map<KeyframeId, Inheritance> removed_keyframes_;
  KeyframeId next_keyframe_id_ = 0;
  std::vector<Landmark> landmarks_;
  std::vector<LandmarkId> free_landmark_ids_;
};

}  // namespace stillmap
