#include "stillmap/sim/movers/population.h"

#include "stillmap/core/error.h"
#include "stillmap/sim/assets/model_import.h"
#include "stillmap/sim/movers/herd.h"
#include "stillmap/sim/movers/placement.h"

namespace stillmap::sim {
namespace {

constexpr int kPlacingAttempts = 10;

class Population {
 public:
  Population(Experiment& experiment, const VoxelGrid& grid)
      : scene_(experiment.scene), venue_(experiment, grid) {
    const std::vector<GroupSpec>& groups = experiment.scenario.groups;
    for (const Mover& mover : scene_.movers) {
      const auto group = std::ranges::find(groups, mover.identity.group, &GroupSpec::name);
      if (group != groups.end() && mover.anchor == Anchor::kWorld) {
        venue_.members.push_back(Reinstate(venue_, mover, group->kind));
      }
    }
    stored_ = venue_.members.size();
  }

  void Add(const GroupSpec& group, ModelLibrary& library) {
    const Scenario& scenario = venue_.experiment().scenario;
    // Coverage draws places near the robot's path, of which more are taken.
    const int attempts = scenario.coverage.cover > 0 ? 5 * kPlacingAttempts : kPlacingAttempts;
    Tally tally{group.name};
    for (Role& role : CastGroup(group, scenario, library)) {
      ++tally.requested;
      Placer placer(std::move(role));
      std::optional<Member> member;
      for (int attempt = 0; attempt < attempts && !member; ++attempt) {
        member = placer.Attempt(venue_);
      }
      if (!member) continue;
      ++tally.placed;
      venue_.members.push_back(std::move(*member));
      placers_.push_back(std::move(placer));
    }
    scene_.tallies.push_back(tally);
  }

  // Before any other group, as its members have no placers.
  void AddHerd(const GroupSpec& group, const Backdrop& backdrop, ModelLibrary& library) {
    std::vector<Role> roles = CastGroup(group, venue_.experiment().scenario, library);
    const auto requested = static_cast<int>(roles.size());
    std::vector<Member> herd = PlaceHerd(venue_, backdrop, group, std::move(roles));
    scene_.tallies.push_back({group.name, requested, static_cast<int>(herd.size())});
    std::ranges::move(herd, std::back_inserter(venue_.members));
  }

  // Gives each new member in turn another place, and keeps the better of the two.
  void FitCoverage(const CoverageMeter& meter, const CoverageSpec& target) {
    constexpr int kMaxRounds = 40;
    constexpr double kGoodEnough = 0.06;
    std::vector<Member>& members = venue_.members;
    const auto misfit = [&] {
      std::vector<const CoverageMeter::Silhouettes*> all;
      all.reserve(members.size());
      for (const Member& member : members) all.push_back(&member.silhouettes);
      const CoverageSpec actual = meter.Measure(all);
      return std::hypot(actual.frames / target.frames - 1, actual.cover / target.cover - 1);
    };
    for (Member& member : members) member.silhouettes = meter.Draw(member.movers);
    double best = misfit();
    for (std::size_t turn = 0; turn < kMaxRounds * placers_.size() && best > kGoodEnough; ++turn) {
      Placer& placer = placers_[turn % placers_.size()];
      if (placer.IsFixed()) continue;
      Member& seat = members[members.size() - placers_.size() + turn % placers_.size()];
      Member old = std::exchange(seat, {{seat.movers[0]}, {}, {}, {}});
      std::optional<Member> other;
      const int attempts = placer.group().kind == GroupKind::kPosed ? kPlacingAttempts : 1;
      for (int attempt = 0; attempt < attempts && !other; ++attempt) other = placer.Attempt(venue_);
      if (other) {
        seat = std::move(*other);
        seat.silhouettes = meter.Draw(seat.movers);
      }
      const double score = other ? misfit() : best;
      if (score >= best) seat = std::move(old);
      best = std::min(best, score);
    }
  }

  // The new movers, with their ids.
  std::vector<Mover> Finish() {
    std::vector<Mover> movers;
    for (Member& member : std::span(venue_.members).subspan(stored_)) {
      const InstanceId first = scene_.next_id;
      for (Mover& mover : member.movers) {
        mover.identity.id = scene_.NewId();
        if (mover.anchor == Anchor::kCarrier) mover.carrier = first;
        movers.push_back(std::move(mover));
      }
    }
    return movers;
  }

 private:
  Scene& scene_;
  Venue venue_;
  std::size_t stored_;
  std::vector<Placer> placers_;  // For the last members.
};

std::vector<const GroupSpec*> NewGroups(const Experiment& experiment, bool objects) {
  std::vector<const GroupSpec*> groups;
  for (const GroupSpec& group : experiment.scenario.groups) {
    const bool is_new =
        std::ranges::count(experiment.scene.tallies, group.name, &Tally::group) == 0;
    if (is_new && (group.kind == GroupKind::kObjects) == objects) groups.push_back(&group);
  }
  return groups;
}

}  // namespace

void AddObjects(Experiment& experiment, VoxelGrid& grid, ModelLibrary& library) {
  const std::vector<const GroupSpec*> groups = NewGroups(experiment, true);
  if (groups.empty()) return;
  Population population(experiment, grid);
  for (const GroupSpec* group : groups) {
    WithOrigin(group->origin, [&] { population.Add(*group, library); });
  }
  World& world = experiment.scene.world;
  for (const Mover& mover : population.Finish()) {
    const MotionKey& key = mover.keys[0];
    world.objects.push_back({mover.identity, Placed(key.position, key.rotation),
                             Freeze(*mover.model, ToTransform(key))});
    grid.Add(world.objects.back());
  }
  grid.FloodInterior(world.free_point);
}

void AddMovers(Experiment& experiment, const VoxelGrid& grid, const Backdrop& backdrop,
               ModelLibrary& library) {
  const std::vector<const GroupSpec*> groups = NewGroups(experiment, false);
  if (groups.empty()) return;
  Population population(experiment, grid);
  for (const GroupSpec* group : groups) {
    if (group->kind != GroupKind::kHerd) continue;
    WithOrigin(group->origin, [&] { population.AddHerd(*group, backdrop, library); });
  }
  for (const GroupSpec* group : groups) {
    if (group->kind == GroupKind::kHerd) continue;
    WithOrigin(group->origin, [&] { population.Add(*group, library); });
  }
  const Scenario& scenario = experiment.scenario;
  const std::optional<SensorIndex> camera = MainCamera(scenario);
  if (camera && scenario.coverage.cover > 0) {
    population.FitCoverage(CoverageMeter(experiment, backdrop, *camera), scenario.coverage);
  }
  for (Mover& mover : population.Finish()) experiment.scene.movers.push_back(std::move(mover));
}

}  // namespace stillmap::sim
