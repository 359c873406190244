#pragma once

#include "stillmap/sim/render/view.h"

namespace stillmap::sim {

// Follows light from lamps, sun, sky and glowing surfaces over the spec's number of bounces. Each
// sample has its own place in the pixel and its own time in the exposure.
void TracePaths(const RenderScene& stage, const Exposure& shot, const RenderSpec& spec,
                std::uint64_t seed, Image<Colour>& image);

}  // namespace stillmap::sim
