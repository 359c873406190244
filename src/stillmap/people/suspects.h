#pragma once

#include <map>
#include <span>

#include "stillmap/people/crowd_tracker.h"

namespace stillmap::people {

// The chance that each track is the target, or that none is: a hidden Markov model. Whoever was
// seen beside the target has next to none, which is CARPE-ID's blacklist.
class Suspects {
 public:
  explicit Suspects(int first) : chances_{{first, 1}} {}

  // For each track, `evidence` is the logarithm of how much likelier its sighting is if it is the
  // target, and 0 if it was not seen.
  void Update(Time time, std::span<const Track> tracks, std::span<const double> evidence);

  double ChanceOf(const Track& track) const { return chances_.at(track.id); }

 private:
  void Pass(double seconds, std::span<const Track> tracks);

  std::optional<Time> time_;
  std::map<int, double> chances_;
  double elsewhere_ = 0;
  std::vector<int> were_seen_;
};

}  // namespace stillmap::people
