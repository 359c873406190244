#pragma once

#include "stillmap/sim/scenario/scenario.h"
#include "stillmap/sim/scene/random.h"
#include "stillmap/sim/scene/scene.h"

// What a walker wears and signals. All throw InputError if its model, `source`, cannot.
namespace stillmap::sim {

// The highest garment's.
const Material& TopOf(const Model& model, const std::string& source);

// In place of its own.
void WearTop(const Material& top, const std::string& source, Mover& mover);

// The group's changes of clothes. Its tops differ from member to member.
void PlanChanges(const GroupSpec& group, std::uint64_t seed, const std::string& source,
                 Mover& mover);

void PlanSignals(const GroupSpec& group, const std::string& source, Mover& mover);

// Pads and darkens some of a built-in person's clothes, as people wear them out of doors.
void DressForAnySeason(Random& random, Model& person);

}  // namespace stillmap::sim
