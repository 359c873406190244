#include "stillmap/people/identifier.h"

#include <algorithm>

namespace stillmap::people {
namespace {

constexpr std::size_t kCalibrationSamples = 100;
constexpr std::size_t kWarmUpSamples = 30;
// Fewer say nothing of who is who, so the track is trusted.
constexpr std::size_t kFewestSamples = 5;
constexpr double kMisfitGain = 0.5;
constexpr int kFramesToBeListed = 5;
constexpr double kShareOfMisfitToBeUnlisted = 0.5;
// From the threshold to where the others begin.
constexpr double kToleratedShareOfGap = 0.5;

// A track in doubt gives way to one that fits so much better, unless it fits well itself.
constexpr double kLeadToReplace = 0.85;
constexpr double kGoodMisfit = 0.8;
constexpr double kMisfitOfTheUnseen = 1.2;
constexpr double kTolerancesPerSecondUnseen = 0.5;
// It is given up after so many clear frames beyond this many tolerances, and believed after so many
// within one.
constexpr int kFramesToBeDropped = 3;
constexpr double kTolerancesToBeDropped = 1.5;
constexpr int kFramesToConvince = 15;
constexpr double kShareOfToleranceToConvince = 0.3;  // At once.

// From a look that is surely the target's to one that is surely someone else's.
constexpr double kFamiliarOddness = 0.5;
constexpr double kTargetsOddness = 0.8;
constexpr double kStrangersOddness = 1;
constexpr double kOthersOddness = 1.5;
// For which an odd look must fit, as the target's does in new clothes.
constexpr int kFramesToFitIfOdd = 5;

constexpr Time kLossToTrainEarly = std::chrono::seconds(1);
constexpr int kSurprisesToTrainEarly = 6;

bool Meet(const Track& a, const Track& b) { return OverlapOf(a.box(), b.box()) > 0.3F; }

}  // namespace

bool Identifier::File::IsListed() const { return beside_target >= kFramesToBeListed; }

Identifier::Identifier(Reid reid, int first, bool use_thread)
    : reid_(reid), use_thread_(use_thread), target_(first) {}

const Track* Identifier::Update(Time time, std::span<const Track> tracks) {
  const auto found = std::ranges::find(tracks, target_, &Track::id);
  const Track* own = found == tracks.end() ? nullptr : &*found;
  if (reid_ == Reid::kNone) return own;
  if (reid_ == Reid::kCalibrated) return Calibrated(time, tracks, own);

  Examine(tracks);
  if (own != nullptr) own = Verify(time, tracks, *own);
  if (own == nullptr) own = BestCandidate(tracks, INFINITY);
  const int id = own == nullptr ? 0 : own->id;
  if (std::exchange(target_, id) != id && id != 0) {
    ++reidentifications_;
    is_in_doubt_ = true;
    misfitting_ = convincing_ = 0;
  }
  if (own != nullptr && own->now) Learn(time, tracks, *own);
  TendTwin(time);
  return own;
}

Leaning Identifier::LeaningOver(const Sightings& sightings) const {
  // Below it, the head has not yet set the target apart.
  constexpr double kLeastTolerance = 1.5;
  constexpr double kCostOfATolerance = 10;
  // So that new clothes do not end a track that is in no doubt.
  constexpr double kMaxCost = 2;
  constexpr double kMaxCostInDoubt = 9;
  if (!model_) return {};
  Leaning leaning{target_};
  for (const Sighting& one : sightings) {
    const double excess = Tolerance() < kLeastTolerance ? ExcessOddnessOf(one.look)
                                                        : MisfitOf(one.look) / Tolerance() - 1;
    leaning.costs.push_back(
        std::min(kCostOfATolerance * excess, is_in_doubt_ ? kMaxCostInDoubt : kMaxCost));
  }
  return leaning;
}

double Identifier::ExcessOddnessOf(const Look& look) const {
  return std::clamp(album_.OddnessOf(look) - kStrangersOddness, 0., 2.);
}

double Identifier::MisfitOf(const Look& look) const {
  constexpr double kTolerancesPerOddness = 2;
  if (!model_) return 1;
  return model_->MisfitOf(Embedded(look)) +
         kTolerancesPerOddness * ExcessOddnessOf(look) * Tolerance();
}

bool Identifier::IsWarmingUp() const {
  return first_samples_.size() < kWarmUpSamples && trainings() == 0;
}

// A model of a few views refuses the rest, so the threshold grows towards where others begin.
double Identifier::Tolerance() const {
  return twin_ ? std::max(std::lerp(1., twin_->misfit_of_others(), kToleratedShareOfGap), 1.) : 1;
}

const Track* Identifier::Calibrated(Time time, std::span<const Track> tracks, const Track* own) {
  if (is_calibrating_ && own != nullptr && first_samples_.size() < kCalibrationSamples) {
    if (own->now && (own->now->IsClear() || first_samples_.empty())) {
      first_samples_.push_back({time, own->now->look});
    }
    return own;
  }
  is_calibrating_ = false;
  if (first_samples_.empty()) return nullptr;
  if (!model_) model_.emplace(first_samples_);
  const auto misfit = [&](const Track& one) {
    return one.now ? model_->MisfitOf(one.now->look) : 2;
  };
  const auto best = std::ranges::min_element(tracks, {}, misfit);
  if (best == tracks.end() || misfit(*best) > 1) return nullptr;
  reidentifications_ += std::exchange(target_, best->id) != best->id ? 1 : 0;
  return &*best;
}

void Identifier::Examine(std::span<const Track> tracks) {
  std::erase_if(files_, [&](const auto& file) {
    return std::ranges::count(tracks, file.first, &Track::id) == 0;
  });
  for (const Track& track : tracks) {
    if (!track.now || !model_) continue;
    const double misfit = MisfitOf(track.now->look);
    File& file = files_.try_emplace(track.id, misfit).first->second;
    file.misfit += kMisfitGain * (misfit - file.misfit);
    const double oddness = album_.OddnessOf(track.now->look);
    // A model of the first few frames refuses the target's other sides too.
    const bool is_familiar = IsWarmingUp() && oddness > 0 && oddness < kFamiliarOddness;
    file.fitting = misfit < Tolerance() || is_familiar ? file.fitting + 1 : 0;
    file.fits = file.fitting >= (oddness < kTargetsOddness ? 1 : kFramesToFitIfOdd);
    // Its track has passed from a stranger to someone who looks much more like the target.
    if (file.misfit < kShareOfMisfitToBeUnlisted * file.misfit_beside_target) {
      file.beside_target = 0;
    }
  }
}

// A look that changes in plain view is a change of clothes. After a meeting or a gap, it is
// someone else.
const Track* Identifier::Verify(Time time, std::span<const Track> tracks, const Track& own) {
  for (const Track& other : tracks) {
    if (&other == &own || !Meet(own, other)) continue;
    is_in_doubt_ = true;
    files_[other.id].beside_target = 0;
  }
  is_in_doubt_ = is_in_doubt_ || !own.now;
  if (!is_in_doubt_) return &own;
  const double of_absence =
      kTolerancesPerSecondUnseen * Tolerance() * ToSeconds(time - own.last_sensed);
  const double misfit = own.now ? files_[own.id].misfit : std::max(kMisfitOfTheUnseen, of_absence);
  const Track* const rival = BestCandidate(tracks, kLeadToReplace * misfit);
  if (rival != nullptr && misfit > kGoodMisfit) return rival;
  if (own.now && album_.OddnessOf(own.now->look) > kOthersOddness && !own.now->IsClear()) {
    return ++misfitting_ >= kFramesToBeDropped ? nullptr : &own;
  }
  if (!own.now || !own.now->IsClear()) return &own;
  // A model of the first few frames refuses nearly everyone, so it can only compare.
  const auto fits_better = [&](const Track& other) {
    return other.now && files_[other.id].misfit < misfit && first_samples_.size() >= kFewestSamples;
  };
  if (IsWarmingUp() && album_.OddnessOf(own.now->look) < kStrangersOddness &&
      std::ranges::none_of(tracks, fits_better)) {
    is_in_doubt_ = false;
    return &own;
  }
  misfitting_ = misfit > kTolerancesToBeDropped * Tolerance() ? misfitting_ + 1 : 0;
  if (misfitting_ >= kFramesToBeDropped) return nullptr;
  convincing_ = misfit < Tolerance() ? convincing_ + 1 : 0;
  if (misfit < std::lerp(1., Tolerance(), kShareOfToleranceToConvince) ||
      convincing_ >= kFramesToConvince) {
    is_in_doubt_ = false;
    convincing_ = 0;
  }
  return &own;
}

const Track* Identifier::BestCandidate(std::span<const Track> tracks, double most_misfit) {
  const Track* best = nullptr;
  for (const Track& track : tracks) {
    const File& file = files_[track.id];
    if (track.now && !file.IsListed() && file.fits && file.misfit < most_misfit) {
      best = &track;
      most_misfit = file.misfit;
    }
  }
  return best;
}

void Identifier::Learn(Time time, std::span<const Track> tracks, const Track& own) {
  last_seen_ = time;
  has_trained_early_ = false;
  if (!own.now || (model_ && (is_in_doubt_ || !own.now->IsClear()))) return;
  const Look& look = own.now->look;
  if (reid_ == Reid::kContinual && !twin_) twin_.emplace(look.size(), use_thread_);
  if (twin_) twin_->AddTarget({time, look});
  if (twin_) album_.AddTarget(look);
  if (model_ && !IsWarmingUp()) {
    model_->Adapt(Embedded(look));
    // New clothes must be learnt before they go out of view.
    if (twin_ && files_[own.id].misfit > 1 && ++surprises_ >= kSurprisesToTrainEarly) {
      surprises_ = 0;
      twin_->TrainEarly();
    }
  } else {
    first_samples_.push_back({time, look});
    model_.emplace(first_samples_);
  }
  for (const Track& other : tracks) {
    if (&other == &own || !other.now || Meet(own, other)) continue;
    File& file = files_[other.id];
    file.misfit_beside_target +=
        (file.misfit - file.misfit_beside_target) / std::min(++file.beside_target, 10);
    if (!twin_ || !other.now->IsClear()) continue;
    if (file.IsListed()) twin_->AddOther(other.now->look);
    if (!other.now->box.intersects(own.now->box)) album_.AddOther(other.now->look);
  }
}

void Identifier::TendTwin(Time time) {
  if (!twin_ || first_samples_.size() < kFewestSamples) return;
  if (time - last_seen_ >= kLossToTrainEarly && !std::exchange(has_trained_early_, true)) {
    twin_->TrainEarly();
  }
  if (std::optional<TargetModel> refitted = twin_->Step()) model_ = std::move(refitted);
}

}  // namespace stillmap::people
