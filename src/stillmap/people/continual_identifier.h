#pragma once

#include "stillmap/people/album.h"
#include "stillmap/people/identifier.h"
#include "stillmap/people/suspects.h"
#include "stillmap/people/twin.h"

namespace stillmap::people {

// Learns in the background what sets the target apart, and weighs each sighting by that.
class ContinualIdentifier final : public Identifier {
 public:
  ContinualIdentifier(int first, bool use_thread)
      : Identifier(first), use_thread_(use_thread), suspects_(first) {}

  Leaning LeaningOver(const Sightings& sightings) const override;
  int trainings() const override { return twin_ ? twin_->swaps() : 0; }

 private:
  const Track* Choose(Time time, std::span<const Track> tracks, const Track* own) override;
  bool IsWarmingUp() const;
  // The logarithm of how much likelier it is for the target than for someone else.
  double EvidenceOf(const Look& look) const;
  double EvidenceOf(const PersonSighting& sighting) const;
  void Learn(Time time, std::span<const Track> tracks, const Track& own);
  void LearnTarget(Time time, const PersonSighting& sighting);
  void LearnOthers(std::span<const Track> tracks, const PersonSighting& target);
  void TendTwin(Time time);

  bool use_thread_;
  Suspects suspects_;
  std::vector<Sample> first_samples_;
  std::optional<TargetModel> model_;
  std::optional<Twin> twin_;
  Album album_;
  FigureAlbum figures_;
  int surprises_ = 0;
  Time last_seen_{};
  std::optional<Time> doubted_at_;
  bool has_trained_early_ = false;
};

}  // namespace stillmap::people
