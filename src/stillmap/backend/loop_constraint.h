#pragma once

#include <optional>
#include <vector>

#include "stillmap/map/map.h"

namespace stillmap {

// How far a track may have drifted over a path of some length.
struct DriftModel {
  // The half axes of an ellipsoid in a level frame, and what each metre of the path adds to them.
  Eigen::Array3d metres;
  Eigen::Array3d metres_per_metre;
  double radians = 0;
  double radians_per_metre = 0;
  // Added to the path for each link, where a link may have rested on prediction.
  double link_penalty_metres = 0;
  Eigen::Matrix3d level_from_query = Eigen::Matrix3d::Identity();

  // Both take their first argument in the frame of the keyframe that seeks a loop.
  bool Reaches(const Eigen::Vector3d& offset, double path_metres) const;
  bool Allows(const Pose& error, double path_metres) const;
};

struct SeenLandmark {
  LandmarkId id;
  std::int64_t serial;
  Sighting sighting;  // Without its keyframe.
};

// What a front end proposes when a keyframe, the query, shows the place of an earlier one.
struct LoopConstraint {
  KeyframeId query = 0;
  // Between the two, in either direction. Its motion is in the earlier one's lengths.
  Link link;
  // The part of its information that the landmarks do not carry.
  Matrix6d information_without_landmarks = link.information;
  std::vector<SeenLandmark> landmarks{};  // The earlier ones that the query sees.
  double scale = 1;                       // The lengths there that make one around the query.
  std::optional<DriftModel> drift{};      // Without one, any error passes.
  bool is_urgent = true;                  // Its error is large enough to disturb tracking.
  bool is_relocalisation = false;         // The query begins a track.

  KeyframeId match() const { return link.a == query ? link.b : link.a; }
  Pose QueryFromMatch() const { return link.b == query ? link.b_from_a : link.b_from_a.Inverse(); }
  Pose MatchFromQuery() const { return link.a == query ? link.b_from_a : link.b_from_a.Inverse(); }
  // Where it puts the query, seen from where the map has that.
  Pose ErrorIn(const Map& map) const {
    return map.graph.PoseOf(query) * map.graph.PoseOf(match()).Inverse() * MatchFromQuery();
  }
};

// A place was recognised, and the map took it in.
struct Closure {
  enum class Kind : std::uint8_t { kLoop, kMerge, kRelocalisation };

  Kind kind = Kind::kLoop;
  Time time{};
  Time keyframe_time{};  // Of the keyframe that the frame resembled, on the clock of its own visit.
  Pose keyframe_from_camera;
};

}  // namespace stillmap
