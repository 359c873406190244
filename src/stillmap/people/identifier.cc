#include "stillmap/people/identifier.h"

#include <algorithm>

#include "stillmap/people/adaptive_identifier.h"
#include "stillmap/people/calibrated_identifier.h"
#include "stillmap/people/continual_identifier.h"

namespace stillmap::people {

std::unique_ptr<Identifier> Identifier::Make(Reid reid, int first, bool use_thread) {
  if (reid == Reid::kCalibrated) return std::make_unique<CalibratedIdentifier>(first);
  if (reid == Reid::kAdaptive) return std::make_unique<AdaptiveIdentifier>(first);
  if (reid == Reid::kContinual) return std::make_unique<ContinualIdentifier>(first, use_thread);
  return std::make_unique<Identifier>(first);
}

const Track* Identifier::Update(Time time, std::span<const Track> tracks) {
  const auto own = std::ranges::find(tracks, target_, &Track::id);
  const Track* const chosen = Choose(time, tracks, own == tracks.end() ? nullptr : &*own);
  target_ = chosen == nullptr ? 0 : chosen->id;
  if (target_ != 0 && std::exchange(last_target_, target_) != target_) ++reidentifications_;
  return chosen;
}

}  // namespace stillmap::people
