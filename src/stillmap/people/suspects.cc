#include "stillmap/people/suspects.h"

#include <algorithm>

namespace stillmap::people {
namespace {

// Shares of the chance that pass in one frame: from a track in plain view to nobody; from nobody to
// a track that is new, back after a gap, or was there all along; and between two that meet.
constexpr double kSlip = 1e-5;
constexpr double kToNew = 0.3;
constexpr double kToReturned = 0.15;
constexpr double kToStaying = 1e-3;
constexpr double kSwap = 0.04;
// In which someone who is not seen leaves the way that their track foresees.
constexpr double kSecondsToStray = 2.5;

}  // namespace

void Suspects::Update(Time time, std::span<const Track> tracks, std::span<const double> evidence) {
  Pass(ToSeconds(time - std::exchange(time_, time).value_or(time)), tracks);
  double sum = elsewhere_;
  were_seen_.clear();
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    sum += chances_[tracks[i].id] *= std::exp(evidence[i]);
    if (tracks[i].now) were_seen_.push_back(tracks[i].id);
  }
  elsewhere_ /= sum;
  for (auto& [id, chance] : chances_) chance /= sum;
}

void Suspects::Pass(double seconds, std::span<const Track> tracks) {
  std::map<int, double> next;
  for (const auto& [id, chance] : chances_) {
    const auto track = std::ranges::find(tracks, id, &Track::id);
    if (track == tracks.end()) {
      elsewhere_ += chance;
      continue;
    }
    const double lost = track->now ? kSlip : 1 - std::exp(-seconds / kSecondsToStray);
    double kept = (1 - lost) * chance;
    elsewhere_ += lost * chance;
    for (const Track& other : tracks) {
      if (other.id == id || !Meet(*track, other)) continue;
      next[other.id] += kSwap * kept;
      kept *= 1 - kSwap;
    }
    next[id] += kept;
  }
  const double unplaced = elsewhere_;
  for (const Track& track : tracks) {
    double share = 0;
    if (track.now) share = std::ranges::count(were_seen_, track.id) > 0 ? kToStaying : kToReturned;
    if (!chances_.contains(track.id)) share = kToNew;
    next[track.id] += share * unplaced;
    elsewhere_ *= 1 - share;
  }
  chances_ = std::move(next);
}

}  // namespace stillmap::people
