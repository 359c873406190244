#pragma once

#include <vector>

#include "stillmap/io/recording/layout.h"

namespace stillmap {

// Gives each colour image the depth or right image that is nearest in time. Throws InputError if
// none has a partner. Warns of long gaps.
std::vector<FrameSources> PairImages(const Layout& layout, CameraKind cameras, Warnings& warnings);

}  // namespace stillmap
