#pragma once

#include "stillmap/sim/scene/model.h"

namespace stillmap::sim {

std::optional<int> RightHandOf(const Model& model);

// Gives a built-in person's right wrist a palm and five jointed fingers.
void AddRightHand(int wrist, const Material& skin, float scale, Model& model);

// Adds a clip in which the right hand is held up, its palm to the front, and returns its index.
// Nothing if the model has no such hand with five fingers.
std::optional<int> AddSignalClip(bool is_open, const Posture& standing, Model& model);

}  // namespace stillmap::sim
