#pragma once

#include "stillmap/sim/scene/material.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::sim {

// A coat repeats after so many stripes, along u. The belly is at v = 0 and the spine at v = 0.5.
inline constexpr float kStripesInCoat = 8;

Material StripedCoat(Random& random);
Material PlainCoat(Random& random);

}  // namespace stillmap::sim
