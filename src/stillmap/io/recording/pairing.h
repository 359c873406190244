#pragma once

#include <vector>

#include "stillmap/io/recording/layout.h"

namespace stillmap {

inline constexpr std::chrono::milliseconds kMaxDepthGap{20};
// Stereo takes the two images for one instant.
inline constexpr std::chrono::milliseconds kMaxStereoGap{5};

// Gives each colour image the depth or right image that is nearest in time. Throws InputError if
// none has a partner. Warns of long gaps.
std::vector<FrameSources> PairImages(const Layout& layout, CameraKind cameras, Warnings& warnings);

}  // namespace stillmap
