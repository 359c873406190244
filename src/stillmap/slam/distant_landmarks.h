#pragma once

#include "stillmap/map/map.h"

// Landmarks beyond the depth sensor's range. They begin with a guess of their distance, hold the
// camera's rotation from the start, and are placed by bundle adjustment as it moves.
namespace stillmap {

// Gives an observation without depth the guess.
void GuessDistance(Observation& observation);
bool IsDistant(const Observation& anchor);

// The standard deviation of the landmark's inverse depth that its sightings leave.
double InverseDepthDoubt(const Map& map, const Landmark& landmark);

// Widens an observation along the line on which the landmark may lie. `anchor_in_camera` is where
// it was first seen from.
void AllowForDoubt(double doubt, const Eigen::Vector3d& anchor_in_camera, Observation& observation);

}  // namespace stillmap
