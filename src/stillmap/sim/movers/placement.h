#pragma once

#include <optional>

#include "stillmap/sim/movers/cast.h"
#include "stillmap/sim/movers/venue.h"

namespace stillmap::sim {

// Makes attempts at finding one role a place, each of which draws anew.
class Placer {
 public:
  explicit Placer(Role role);

  const GroupSpec& group() const { return *role_.group; }
  // Whether the scenario says where it goes, so that another attempt would give the same.
  bool IsFixed() const;

  // Nothing if the place that was drawn is taken.
  std::optional<Member> Attempt(const Venue& venue);

 private:
  std::optional<Member> Stand(const Venue& venue);
  Member Fly(const Venue& venue);
  Member CoverLens(const Venue& venue) const;

  Role role_;
  std::vector<Vector3i> volume_;
};

// The room that a stored mover takes.
Member Reinstate(const Venue& venue, const Mover& mover, GroupKind kind);

}  // namespace stillmap::sim
