#pragma once

#include <string>
#include <vector>

#include "stillmap/io/frame_loader.h"
#include "stillmap/io/layout.h"

namespace stillmap {

// Gives each colour image the depth or right image that is nearest in time. Throws InputError if
// none has a partner.
std::vector<FrameFiles> PairImages(const Layout& layout, CameraKind cameras,
                                   std::vector<std::string>& warnings);

}  // namespace stillmap
