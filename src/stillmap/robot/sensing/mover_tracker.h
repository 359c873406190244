#pragma once

#include <span>

#include "stillmap/core/steady_filter.h"
#include "stillmap/robot/sensing/sweeps.h"

namespace stillmap::robot {

// Groups points into movers, and follows each with a Kalman filter of constant velocity.
class MoverTracker {
 public:
  // Of a level frame that does not jump.
  void Update(Time time, std::span<const Intruder> points);

  // As predicted for that time.
  std::vector<TrackedMover> At(Time time) const;

 private:
  struct Track {
    SteadyFilter<3> filter;
    Vector3d birthplace;
    Time last_seen;
    int sightings = 1;
    bool has_moved = false;

    void Correct(const Vector3d& position, Time time);
  };

  Time time_{};
  std::vector<Track> tracks_;
};

}  // namespace stillmap::robot
