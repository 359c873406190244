#pragma once

#include "stillmap/dataset/plan.h"
#include "stillmap/suite/supervisor.h"
#include "stillmap/suite/worker_pool.h"

namespace stillmap::suite {

// Has the workers export the worlds that are not there yet. `report` hears how many images are
// done. False if it was stopped. Throws InputError at the first world that fails.
bool ExportWorlds(const dataset::Plan& plan, WorkerPool& workers, const ShouldStop& should_stop,
                  const std::function<void(std::size_t)>& report);

// One of those jobs. Throws Stopped.
void ExportOrderedWorld(const Json& order, const ShouldStop& should_stop);

}  // namespace stillmap::suite
