#pragma once

#include "stillmap/people/person_sighting.h"

namespace stillmap::people {

// Looks of the target and of others, as the embedder gave them. A head that is trained on a few
// others forgets what sets the target apart from the rest, and these do not.
class Album {
 public:
  void AddTarget(const Look& look) { Add(look, of_target_); }
  void AddOther(const Look& look) { Add(look, of_others_); }

  // The distance to the target's nearest look, over that to the others' nearest. It is mostly under
  // 0.5 for the target, about 1 for a stranger, and more for one of the others. 0 if either is
  // empty.
  double OddnessOf(const Look& look) const;

 private:
  static void Add(const Look& look, std::vector<Look>& looks);

  std::vector<Look> of_target_;
  std::vector<Look> of_others_;
};

}  // namespace stillmap::people
