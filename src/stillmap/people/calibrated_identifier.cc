#include "stillmap/people/calibrated_identifier.h"

#include <algorithm>

namespace stillmap::people {

const Track* CalibratedIdentifier::Choose(Time time, std::span<const Track> tracks,
                                          const Track* own) {
  constexpr std::size_t kCalibrationSamples = 100;
  if (!model_ && own != nullptr && samples_.size() < kCalibrationSamples) {
    if (own->now && (own->now->IsClear() || samples_.empty())) {
      samples_.push_back({time, own->now->look});
    }
    return own;
  }
  if (samples_.empty()) return nullptr;
  if (!model_) model_.emplace(samples_);
  const auto misfit = [&](const Track& one) {
    return one.now ? model_->MisfitOf(one.now->look) : 2;
  };
  const auto best = std::ranges::min_element(tracks, {}, misfit);
  return best == tracks.end() || misfit(*best) > 1 ? nullptr : &*best;
}

}  // namespace stillmap::people
