#pragma once

#include <map>

#include "stillmap/people/identifier.h"
#include "stillmap/people/target_model.h"

namespace stillmap::people {

// CARPE-ID: the target is its track, or else one that fits a model which adapts, and that was not
// seen beside it.
class AdaptiveIdentifier final : public Identifier {
 public:
  using Identifier::Identifier;

 private:
  // What is known of a track. Those on the blacklist were seen beside the target.
  struct File {
    double misfit = 1;  // Of the last few frames.
    bool fits = false;  // In the last.
    int beside_target = 0;
    double misfit_beside_target = 0;
  };

  const Track* Choose(Time time, std::span<const Track> tracks, const Track* own) override;
  void Examine(std::span<const Track> tracks);
  const Track* Verify(Time time, std::span<const Track> tracks, const Track& own);
  const Track* BestCandidate(std::span<const Track> tracks, double most_misfit);
  void Learn(Time time, std::span<const Track> tracks, const Track& own);

  std::vector<Sample> first_samples_;
  std::optional<TargetModel> model_;
  std::map<int, File> files_;
  // The tracker may have swapped the target for another, and its look has not fitted since.
  bool is_in_doubt_ = false;
  int misfitting_ = 0;
};

}  // namespace stillmap::people
