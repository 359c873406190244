#pragma once

#include "stillmap/map/map.h"

// Landmarks whose depth no sensor measured: all of a single camera's, and those beyond a depth
// sensor's range. They begin with a guess, hold the camera's rotation from the start, and are
// placed as it moves.
namespace stillmap {

inline bool IsGuessed(const Landmark& landmark) {
  return !landmark.sightings[0].observation.HasMeasuredDepth();
}

// A landmark's inverse depth in its anchor, with the doubt that its keyframes leave.
InverseDepth InverseDepthOf(const Map& map, const Landmark& landmark);

// The depth whitening of its anchor in an adjustment. A guess counts for little there, and for
// nothing once parallax says more. In a map without scale, close guesses stay, such as those on a
// plane: without them travel can pass for tilt, with landmarks that recede ever further.
double AnchorWhitening(const Map& map, const Landmark& landmark);

// Widens an observation along the line on which the landmark may lie. `anchor_in_camera` is where
// it was first seen from.
void AllowForDoubt(const Map& map, const Landmark& landmark,
                   const Eigen::Vector3d& anchor_in_camera, Observation& observation);

// Moves a landmark along its anchor's ray to fit a frame that is no keyframe, so that the next will
// find it. Returns whether that frame would settle its distance as a keyframe.
bool FollowParallax(Map& map, LandmarkId id, const Observation& observation, const Shot& shot);

}  // namespace stillmap
