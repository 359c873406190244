#pragma once

#include <vector>

#include "stillmap/people/figure.h"

namespace stillmap::people {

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
