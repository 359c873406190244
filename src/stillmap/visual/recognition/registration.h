#pragma once

#include <optional>
#include <span>

#include "stillmap/visual/recognition/features.h"

namespace stillmap {

// Without depths or patches to bear them out, fewer pairs agree by chance.
inline constexpr int kMinTellingPairs = 12;

struct Registration {
  Pose query_from_reference;
  int inliers = 0;
};

// The rigid motion that most pairs of like features agree on, with no guess needed. It is good to
// a few pixels, and may be chance: the caller must verify it. Deterministic.
std::optional<Registration> Register(std::span<const Feature> query,
                                     std::span<const Feature> reference);

// The same for a query whose features have only directions. The views must not be far apart.
std::optional<Registration> RegisterRays(std::span<const Feature> query,
                                         std::span<const Feature> reference);

}  // namespace stillmap
