#include "stillmap/people/album.h"

#include <algorithm>

#include "stillmap/people/thinning.h"

namespace stillmap::people {
namespace {

constexpr std::size_t kMaxAlbumLooks = 300;
constexpr float kSameLook = 0.01F;

float DistanceToNearest(const Look& look, const std::vector<Look>& looks) {
  float distance = INFINITY;
  for (const Look& other : looks) distance = std::min(distance, 1 - other.dot(look));
  return distance;
}

}  // namespace

double Album::OddnessOf(const Look& look) const {
  if (of_target_.empty()) return 0;
  return DistanceToNearest(look, of_target_) /
         std::max(DistanceToNearest(look, of_others_), kSameLook);
}

void Album::Add(const Look& look, std::vector<Look>& looks) {
  if (DistanceToNearest(look, looks) >= kSameLook) AddThinning(look, kMaxAlbumLooks, looks);
}

}  // namespace stillmap::people
