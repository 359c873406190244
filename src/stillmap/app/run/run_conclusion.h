#pragma once

#include "stillmap/app/run/run_keeper.h"

// Judges a run that has ended, and writes its results.
namespace stillmap {

// These come first, since they may fit where the map does not.
void WritePaths(const RunArguments& arguments, const RunSetup& setup, const RunKeeper& keeper,
                RunOutcome& outcome);

// For the dense map.
SceneClues SceneCluesOf(const std::optional<Base>& base, const SlamResult& slam);

// Writes and prints all else. Returns whether the run succeeded, and says why if not.
bool ConcludeRun(const RunArguments& arguments, const RunSetup& setup, const Session& session,
                 RunKeeper& keeper, RunOutcome& outcome);

}  // namespace stillmap
