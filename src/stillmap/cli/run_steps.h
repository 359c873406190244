#pragma once

#include "stillmap/cli/run_keeper.h"

// What a run does alike for cameras and for a LiDAR.
namespace stillmap {

// By --frames and --stride. Throws InputError if that leaves none.
std::vector<std::size_t> ChosenFrames(const FrameRange& frames, std::size_t stride,
                                      const std::string& input, std::size_t count);

// Counts them, and names the first few.
void NoteSkipped(const std::string& what, const std::string& cause, int& count);
void WarnOfMoreSkipped(const std::string& what, int count);

// Prints those of a system's warnings that have not been printed yet.
void WarnOfNews(std::span<const std::string> warnings, RunOutcome& outcome);

// These come first, since they may fit where the map does not.
void WritePaths(const RunArguments& arguments, const RunSetup& setup, const RunKeeper& keeper,
                RunOutcome& outcome);

// For the dense map.
SceneClues SceneCluesOf(const std::optional<Base>& base, const SlamResult& slam);

// Writes and prints all else. Returns whether the run succeeded, and says why if not.
bool ConcludeRun(const RunArguments& arguments, const RunSetup& setup, const Map& map,
                 RunKeeper& keeper, RunOutcome& outcome);

}  // namespace stillmap
