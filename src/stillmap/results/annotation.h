#pragma once

#include "stillmap/people/watcher.h"

namespace stillmap::results {

// Draws everyone's box and track, the target's in green or, while it is hidden, in amber; and a
// caption in ASCII.
void Annotate(std::span<const people::Track> tracks, const people::Glance& glance,
              const std::string& caption, ColourImage& image);

}  // namespace stillmap::results
