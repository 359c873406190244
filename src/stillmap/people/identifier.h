#pragma once

#include <map>

#include "stillmap/people/album.h"
#include "stillmap/people/crowd_tracker.h"
#include "stillmap/people/reid.h"
#include "stillmap/people/twin.h"

namespace stillmap::people {

// Says which track is the target.
class Identifier {
 public:
  // `first` is the track that the user chose.
  Identifier(Reid reid, int first, bool use_thread);

  // With each frame, from that of the choice on. Null while the target is lost. Its track may be
  // one that was not seen in this frame.
  const Track* Update(Time time, std::span<const Track> tracks);

  // Before the tracker takes a frame. It knows only the last few looks, which in a crowd are often
  // partly someone else's.
  Leaning LeaningOver(const Sightings& sightings) const;

  int reidentifications() const { return reidentifications_; }
  int trainings() const { return twin_ ? twin_->swaps() : 0; }

 private:
  // What is known of a track. Those on the blacklist were seen beside the target.
  struct File {
    double misfit = 1;  // Of the last few frames.
    int fitting = 0;    // So many frames in a row.
    bool fits = false;  // For long enough to be taken for the target.
    int beside_target = 0;
    double misfit_beside_target = 0;
    bool IsListed() const;
  };

  Look Embedded(const Look& look) const { return twin_ ? twin_->Apply(look) : look; }
  double ExcessOddnessOf(const Look& look) const;
  double MisfitOf(const Look& look) const;
  bool IsWarmingUp() const;
  double Tolerance() const;
  const Track* Calibrated(Time time, std::span<const Track> tracks, const Track* own);
  void Examine(std::span<const Track> tracks);
  const Track* Verify(Time time, std::span<const Track> tracks, const Track& own);
  const Track* BestCandidate(std::span<const Track> tracks, double most_misfit);
  void Learn(Time time, std::span<const Track> tracks, const Track& own);
  void TendTwin(Time time);

  Reid reid_;
  bool use_thread_;
  int target_;
  std::vector<Sample> first_samples_;
  bool is_calibrating_ = true;
  std::optional<TargetModel> model_;
  std::optional<Twin> twin_;
  Album album_;  // Only with a twin.
  std::map<int, File> files_;
  // The tracker may have swapped the target for another, and its look has not fitted since.
  bool is_in_doubt_ = false;
  int misfitting_ = 0;
  int convincing_ = 0;
  int surprises_ = 0;
  Time last_seen_{};
  bool has_trained_early_ = false;
  int reidentifications_ = 0;
};

}  // namespace stillmap::people
