#pragma once

#include "stillmap/core/steady_filter.h"
#include "stillmap/core/time.h"
#include "stillmap/people/person_sighting.h"

namespace stillmap::people {

// One person, from frame to frame.
struct Track {
  int id = 0;  // From 1.
  SteadyFilter<2> centre;
  Eigen::Vector2f size;
  std::optional<SteadyFilter<3>> place{};
  Look look{};                     // Of the last few frames.
  std::optional<float> stature{};  // Likewise.
  Time last_seen{};
  Time last_placed{};
  Time last_sensed{};  // By the detector, or by depth alone.
  int sightings = 1;
  std::optional<PersonSighting> now{};  // In the latest frame.

  Box box() const {
    const Eigen::Vector2f middle = centre.position.cast<float>();
    return {middle - size / 2, middle + size / 2};
  }
};

// The tracker may take one for the other.
inline bool Meet(const Track& a, const Track& b) { return OverlapOf(a.box(), b.box()) > 0.3F; }

// What is known of one track beyond its last looks: a further cost of pairing it with each
// sighting.
struct Leaning {
  int track = 0;
  std::vector<double> costs{};
};

// Pairs each frame's sightings with tracks, by how they move and what they look like.
class CrowdTracker {
 public:
  // Places are in a frame that stays still. `now_from_before` says how the camera's turn has moved
  // the image, in homogeneous pixels.
  void Update(Time time, Sightings sightings,
              const Eigen::Matrix3d& now_from_before = Eigen::Matrix3d::Identity(),
              const Leaning& leaning = {});
  // The detector has missed a track, but depth shows a body at this place and column. Ignored
  // unless that is where it was expected.
  void Sustain(int id, const Eigen::Vector3d& place, double column);

  // In the order of their ids.
  const std::vector<Track>& tracks() const { return tracks_; }

 private:
  double CostOf(const Track& track, const PersonSighting& sighting) const;
  void Correct(Track& track, PersonSighting sighting);

  Time time_{};
  std::vector<Track> tracks_;
  int next_id_ = 1;
  // Between a track's look and its next. It depends on the embedder and on the images.
  double usual_change_ = 0.05;
};

}  // namespace stillmap::people
