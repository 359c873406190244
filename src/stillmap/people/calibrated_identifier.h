#pragma once

#include "stillmap/people/identifier.h"
#include "stillmap/people/target_model.h"

namespace stillmap::people {

// FollowMe: the target is whoever best fits a model of its first looks.
class CalibratedIdentifier final : public Identifier {
 public:
  using Identifier::Identifier;

 private:
  const Track* Choose(Time time, std::span<const Track> tracks, const Track* own) override;

  std::vector<Sample> samples_;
  std::optional<TargetModel> model_;
};

}  // namespace stillmap::people
