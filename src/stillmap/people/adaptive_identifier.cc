#include "stillmap/people/adaptive_identifier.h"

#include <algorithm>

namespace stillmap::people {
namespace {

// Fewer say nothing of who is who, so the track is trusted.
constexpr std::size_t kFewestSamples = 5;
constexpr double kMisfitGain = 0.5;
constexpr int kFramesToBeListed = 5;
constexpr double kShareOfMisfitToBeUnlisted = 0.5;

// A track in doubt gives way to one that fits so much better, unless it fits well itself.
constexpr double kLeadToReplace = 0.85;
constexpr double kGoodMisfit = 0.8;
constexpr double kMisfitOfTheUnseen = 1.2;
constexpr double kMisfitPerSecondUnseen = 0.5;
// It is given up after so many clear frames beyond this.
constexpr int kFramesToBeDropped = 3;
constexpr double kMisfitToBeDropped = 1.5;

}  // namespace

const Track* AdaptiveIdentifier::Choose(Time time, std::span<const Track> tracks,
                                        const Track* own) {
  Examine(tracks);
  if (own != nullptr) own = Verify(time, tracks, *own);
  if (own == nullptr) own = BestCandidate(tracks, INFINITY);
  if (own == nullptr) return nullptr;
  if (own->id != target()) {
    is_in_doubt_ = true;
    misfitting_ = 0;
  }
  Learn(time, tracks, *own);
  return own;
}

void AdaptiveIdentifier::Examine(std::span<const Track> tracks) {
  std::erase_if(files_, [&](const auto& file) {
    return std::ranges::count(tracks, file.first, &Track::id) == 0;
  });
  for (const Track& track : tracks) {
    if (!track.now || !model_) continue;
    const double misfit = model_->MisfitOf(track.now->look);
    File& file = files_.try_emplace(track.id, misfit).first->second;
    file.misfit += kMisfitGain * (misfit - file.misfit);
    file.fits = misfit < 1;
    // Its track has passed from a stranger to someone who looks much more like the target.
    if (file.misfit < kShareOfMisfitToBeUnlisted * file.misfit_beside_target) {
      file.beside_target = 0;
    }
  }
}

// A look that changes in plain view is a change of clothes. After a meeting or a gap, it is
// someone else.
const Track* AdaptiveIdentifier::Verify(Time time, std::span<const Track> tracks,
                                        const Track& own) {
  for (const Track& other : tracks) {
    if (&other == &own || !Meet(own, other)) continue;
    is_in_doubt_ = true;
    files_[other.id].beside_target = 0;
  }
  is_in_doubt_ = is_in_doubt_ || !own.now;
  if (!is_in_doubt_) return &own;
  const double of_absence = kMisfitPerSecondUnseen * ToSeconds(time - own.last_sensed);
  const double misfit = own.now ? files_[own.id].misfit : std::max(kMisfitOfTheUnseen, of_absence);
  const Track* const rival = BestCandidate(tracks, kLeadToReplace * misfit);
  if (rival != nullptr && misfit > kGoodMisfit) return rival;
  if (!own.now || !own.now->IsClear()) return &own;
  // A model of the first few frames refuses nearly everyone, so it can only compare.
  const auto fits_better = [&](const Track& other) {
    return other.now && files_[other.id].misfit < misfit && first_samples_.size() >= kFewestSamples;
  };
  if (first_samples_.size() < kWarmUpSamples && std::ranges::none_of(tracks, fits_better)) {
    is_in_doubt_ = false;
    return &own;
  }
  misfitting_ = misfit > kMisfitToBeDropped ? misfitting_ + 1 : 0;
  is_in_doubt_ = misfit >= 1;
  return misfitting_ < kFramesToBeDropped ? &own : nullptr;
}

const Track* AdaptiveIdentifier::BestCandidate(std::span<const Track> tracks, double most_misfit) {
  const Track* best = nullptr;
  for (const Track& track : tracks) {
    const File& file = files_[track.id];
    const bool is_listed = file.beside_target >= kFramesToBeListed;
    if (track.now && !is_listed && file.fits && file.misfit < most_misfit) {
      best = &track;
      most_misfit = file.misfit;
    }
  }
  return best;
}

void AdaptiveIdentifier::Learn(Time time, std::span<const Track> tracks, const Track& own) {
  if (!own.now || (model_ && (is_in_doubt_ || !own.now->IsClear()))) return;
  if (model_ && first_samples_.size() >= kWarmUpSamples) {
    model_->Adapt(own.now->look);
  } else {
    first_samples_.push_back({time, own.now->look});
    model_.emplace(first_samples_);
  }
  for (const Track& other : tracks) {
    if (&other == &own || !other.now || Meet(own, other)) continue;
    File& file = files_[other.id];
    file.misfit_beside_target +=
        (file.misfit - file.misfit_beside_target) / std::min(++file.beside_target, 10);
  }
}

}  // namespace stillmap::people
