#include "stillmap/people/continual_identifier.h"

#include <algorithm>
#include <numeric>

namespace stillmap::people {
namespace {

// A figure soon clears the right person, and looks alone do not.
constexpr double kChanceToDropFigure = 0.7;
constexpr double kChanceToDropLook = 0.1;
constexpr double kChanceToTake = 0.7;
constexpr double kChanceToLearn = 0.98;
// After a gap, someone who fits by figure alone may be a double, and once learnt would prove it.
constexpr Time kMaxBlink = std::chrono::milliseconds(300);
constexpr Time kProbation = std::chrono::seconds(4);

constexpr Time kLossToTrainEarly = std::chrono::seconds(1);
constexpr int kSurprisesToTrainEarly = 6;
constexpr std::size_t kFewestSamplesToTrain = 5;

}  // namespace

const Track* ContinualIdentifier::Choose(Time time, std::span<const Track> tracks,
                                         const Track* own) {
  std::vector<double> evidence;
  evidence.reserve(tracks.size());
  for (const Track& track : tracks) evidence.push_back(track.now ? EvidenceOf(*track.now) : 0);
  suspects_.Update(time, tracks, evidence);

  const auto chance = [&](const Track& track) { return suspects_.ChanceOf(track); };
  const bool has_figure = own != nullptr && own->now && figures_.EvidenceOf(own->now->figure);
  if (own != nullptr && own->now &&
      chance(*own) < (has_figure ? kChanceToDropFigure : kChanceToDropLook)) {
    own = nullptr;
  }
  const auto likeliest = std::ranges::max_element(tracks, {}, chance);
  if (likeliest != tracks.end() && chance(*likeliest) > kChanceToTake) own = &*likeliest;

  if (own != nullptr) Learn(time, tracks, *own);
  TendTwin(time);
  return own;
}

Leaning ContinualIdentifier::LeaningOver(const Sightings& sightings) const {
  constexpr double kCostOfEvidence = 1.5;
  Leaning leaning{target()};
  for (const PersonSighting& one : sightings) {
    leaning.costs.push_back(-kCostOfEvidence * EvidenceOf(one));
  }
  return leaning;
}

bool ContinualIdentifier::IsWarmingUp() const {
  return first_samples_.size() < kWarmUpSamples && trainings() == 0;
}

double ContinualIdentifier::EvidenceOf(const Look& look) const {
  constexpr double kWeight = 3;
  constexpr double kMaxEvidence = 3;
  // A head that knows few others puts a stranger near the target, so a fit proves little.
  constexpr double kBestFit = 0.4;
  constexpr double kEvenOddness = 0.75;
  // A model of the first few frames refuses the target's other sides too.
  constexpr double kEarlyCredit = 0.3;
  constexpr double kLeastEarlyFit = -0.1;
  if (!model_ || !twin_) return 0;
  // A model of a few views refuses the rest, so the threshold lies halfway to where others begin.
  const double tolerance = std::max(std::midpoint(1., twin_->misfit_of_others()), 1.);
  double fit = std::min(std::log(tolerance / model_->MisfitOf(twin_->Apply(look))), kBestFit);
  if (IsWarmingUp()) fit = std::max(fit + kEarlyCredit, kLeastEarlyFit);
  if (const double oddness = album_.OddnessOf(look); oddness > 0) {
    fit += std::log(kEvenOddness / oddness);
  }
  return std::clamp(kWeight * fit, -kMaxEvidence, kMaxEvidence);
}

double ContinualIdentifier::EvidenceOf(const PersonSighting& sighting) const {
  constexpr double kWeightIfUnclear = 0.7;
  // Beside a figure. The look is mostly that of the top, which may be changed.
  constexpr double kWeightOfLook = 0.4;
  constexpr double kWeightOfFigure = 0.7;
  // Frames are not independent, so a faint likeness must not add up to a certainty.
  constexpr double kFaintLikeness = 2.5;
  constexpr double kMaxEvidence = 5;
  const double of_look = (sighting.IsClear() ? 1 : kWeightIfUnclear) * EvidenceOf(sighting.look);
  const std::optional<double> of_figure = figures_.EvidenceOf(sighting.figure);
  if (!of_figure) return of_look;
  const double telling = *of_figure - std::clamp(*of_figure, 0., kFaintLikeness);
  return std::clamp(kWeightOfLook * of_look + kWeightOfFigure * telling, -kMaxEvidence,
                    kMaxEvidence);
}

void ContinualIdentifier::Learn(Time time, std::span<const Track> tracks, const Track& own) {
  if (!own.now) return;
  const bool is_sure = !model_ || suspects_.ChanceOf(own) > kChanceToLearn;
  if (!is_sure || own.id != target() || (model_ && time - last_seen_ > kMaxBlink)) {
    doubted_at_ = time;
  }
  last_seen_ = time;
  has_trained_early_ = false;
  const bool is_on_probation = doubted_at_ && time - *doubted_at_ < kProbation &&
                               figures_.EvidenceOf(own.now->figure) &&
                               EvidenceOf(own.now->look) < 0;
  if (!is_sure || is_on_probation) return;
  LearnTarget(time, *own.now);
  LearnOthers(tracks, *own.now);
}

void ContinualIdentifier::LearnTarget(Time time, const PersonSighting& sighting) {
  constexpr float kMostShared = 0.5F;
  if (sighting.shared < kMostShared || !model_) figures_.AddTarget(sighting.figure);
  if (model_ && !sighting.IsClear()) return;
  if (!twin_) twin_.emplace(sighting.look.size(), use_thread_);
  twin_->AddTarget({time, sighting.look});
  album_.AddTarget(sighting.look);
  if (!model_ || IsWarmingUp()) {
    first_samples_.push_back({time, sighting.look});
    model_.emplace(first_samples_);
    return;
  }
  const Look embedded = twin_->Apply(sighting.look);
  // New clothes must be learnt before they go out of view.
  if (model_->MisfitOf(embedded) > 1 && ++surprises_ >= kSurprisesToTrainEarly) {
    surprises_ = 0;
    twin_->TrainEarly();
  }
  model_->Adapt(embedded);
}

void ContinualIdentifier::LearnOthers(std::span<const Track> tracks, const PersonSighting& target) {
  for (const Track& other : tracks) {
    if (!twin_ || !other.now || other.now->box.intersects(target.box)) continue;
    figures_.AddOther(other.now->figure);
    if (!other.now->IsClear()) continue;
    twin_->AddOther(other.now->look);
    album_.AddOther(other.now->look);
  }
}

void ContinualIdentifier::TendTwin(Time time) {
  if (!twin_ || first_samples_.size() < kFewestSamplesToTrain) return;
  if (time - last_seen_ >= kLossToTrainEarly && !std::exchange(has_trained_early_, true)) {
    twin_->TrainEarly();
  }
  if (std::optional<TargetModel> refitted = twin_->Step()) model_ = std::move(refitted);
}

}  // namespace stillmap::people
