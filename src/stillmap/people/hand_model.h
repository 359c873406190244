#pragma once

#include <random>

#include "stillmap/nn/hand_finder.h"
#include "stillmap/people/gesture.h"

namespace stillmap::people {

// A jointed hand of random build that makes the gesture, as a camera would see it, with noise.
// Other gestures are some fingers bent, all half bent, or any hand that does not point up.
HandLandmarks DrawHand(Gesture gesture, std::mt19937& random);

}  // namespace stillmap::people
