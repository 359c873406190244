#pragma once

#include <vector>

#include "stillmap/people/figure.h"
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

// Figures of the target and of others. Stature, hair, trousers and shoes tell the target in a new
// top from someone else in its old one.
class FigureAlbum {
 public:
  void AddTarget(const Figure& figure) { Add(figure, of_target_); }
  void AddOther(const Figure& figure) { Add(figure, of_others_); }

  // The logarithm of how much likelier the figure is for the target. Nothing if none of its parts
  // can be compared.
  std::optional<double> EvidenceOf(const Figure& figure) const;

 private:
  // The parts' colours and then the stature, in units of their noise.
  using Pages = std::array<std::vector<Eigen::Array3f>, Figure::kParts + 1>;

  static void Add(const Figure& figure, Pages& pages);

  Pages of_target_;
  Pages of_others_;
};

}  // namespace stillmap::people
