#pragma once

#include <optional>

#include "stillmap/backend/loop_constraint.h"
#include "stillmap/imaging/depth_aligner.h"
#include "stillmap/visual/depth/landmark_surface.h"
#include "stillmap/visual/recognition/agreement.h"
#include "stillmap/visual/recognition/place_index.h"
#include "stillmap/visual/recognition/registration.h"
#include "stillmap/visual/tracking/pose_refiner.h"

namespace stillmap {

// A frame that was found in the map without a track to lead there.
struct Recognition {
  KeyframeId keyframe = 0;  // The one that it resembles most.
  Pose camera_from_keyframe;
  // Of a step of the camera: from all evidence, and from the surfaces alone.
  Matrix6d information;
  Matrix6d depth_information;

  std::vector<SeenLandmark> landmarks;
  // The lengths there that make one around the frame. 1 if both know their scale.
  double scale = 1;
};

// Recognises places. The index proposes keyframes and their features give a pose. That counts only
// if landmarks are then found where they should be, and the two views agree as wholes.
class Recogniser {
 public:
  struct Query {
    const View& view;
    RgbdImage rgbd;
    const Observer& observer;
    Vector6d sweep = Vector6d::Zero();
  };

  Recogniser(const Grid& grid, MotionMode mode);

  // Keeps the index in step with the map's keyframes.
  void Follow(const Map& map);
  void Index(const Map& map, KeyframeId id);

  // For a frame that has no pose, and whose movers are not known. `last_seen` is tried in any case.
  std::optional<Recognition> Relocalise(const Map& map, Query query,
                                        std::optional<KeyframeId> last_seen);
  // Where features put a frame that follows `last_seen` by a long step, as camera_from_world. The
  // caller must verify it.
  std::optional<Pose> FindStep(const Map& map, Query query, KeyframeId last_seen);
  // For the frame that has just become `keyframe`. It looks outside that one's covisibility
  // neighbourhood, and takes that one's RGB-D image.
  std::optional<Recognition> FindLoop(const Map& map, Query query, KeyframeId keyframe);

  // For a keyframe whose images have been replaced.
  void Reindex(const Map& map, KeyframeId id);

 private:
  struct Proposal {
    KeyframeId keyframe;
    Pose camera_from_world;
    int strength;
  };

  std::vector<Feature> FeaturesOf(Query& query);
  RgbdImage RgbdOf(const Map& map, KeyframeId id);
  std::optional<Registration> RegisterWith(const Map& map, std::span<const Feature> features,
                                           KeyframeId id);
  double ScaleOf(const Map& map, const Recognition& recognition, const RgbdImage& own) const;
  std::vector<Proposal> Propose(const Map& map, std::span<const Feature> features,
                                std::vector<KeyframeId> candidates, const Neighbourhood* barred);
  std::optional<KeyframeId> ClosestOutside(const Map& map, const Query& query, KeyframeId keyframe);
  std::optional<Recognition> Choose(const Map& map, const Query& query,
                                    const std::vector<Proposal>& proposals,
                                    const Neighbourhood* barred);
  std::optional<Recognition> Verify(const Map& map, const Query& query, const Proposal& proposal,
                                    const Neighbourhood* barred);
  Agreement Compare(const Map& map, std::span<const KeyframeId> keyframes, const RgbdImage& rgbd,
                    const Pose& camera_from_world);

  const Grid& grid_;
  LandmarkSurface surface_;
  FeatureExtractor extractor_;
  DepthAligner aligner_;
  PlaceIndex index_;
  std::vector<KeyframeId> indexed_;
  KeyframeId next_to_index_ = 0;
  double unused_seconds_ = 0;  // The caller times all of it as one stage.
  PoseRefiner refiner_;
  NearbyKeyframes nearby_;
  Neighbourhood own_;
  Neighbourhood theirs_;
};

}  // namespace stillmap
