#include "stillmap/people/album.h"

#include <algorithm>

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

// When it is full, every other look goes, so that old ones thin out and are not all lost.
void Album::Add(const Look& look, std::vector<Look>& looks) {
  if (DistanceToNearest(look, looks) < kSameLook) return;
  if (looks.size() == kMaxAlbumLooks) {
    for (std::size_t i = 1; 2 * i < looks.size(); ++i) looks[i] = std::move(looks[2 * i]);
    looks.resize(looks.size() / 2);
  }
  looks.push_back(look);
}

}  // namespace stillmap::people
