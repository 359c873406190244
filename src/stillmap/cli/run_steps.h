#pragma once

#include "stillmap/cli/run_output.h"
#include "stillmap/map/checkpointer.h"

// What a run does alike for cameras and for a LiDAR.
namespace stillmap {

// By --frames and --stride. Throws InputError if that leaves none.
std::vector<std::size_t> ChosenFrames(const FrameRange& frames, std::size_t stride,
                                      const std::string& input, std::size_t count);

// The one that --map names, or an empty one. No camera stands for a LiDAR.
Map LoadMap(const RunArguments& arguments, const std::optional<Camera>& camera);

// Counts them, and names the first few.
void NoteSkipped(const std::string& what, const std::string& cause, int& count);
void WarnOfMoreSkipped(const std::string& what, int count);

// Keeps the run's map file, unless the run only localises.
class MapKeeper {
 public:
  MapKeeper(const RunArguments& arguments, const std::optional<Camera>& camera, const Map& map,
            bool use_thread);

  // False if saving has failed, which ends the run.
  bool Update(const Map& map, Time time);
  // Throws that failure.
  void Finish(const Map& map, RunOutcome& outcome);

 private:
  const RunArguments& arguments_;
  std::filesystem::path path_;
  std::optional<Checkpointer> checkpointer_;
  std::exception_ptr failure_;
};

// These come first, since they may fit where the map does not.
void WritePaths(const RunArguments& arguments, const RunSetup& setup, const SlamResult& result);

// Writes and prints all else. Returns whether the run succeeded, and says why if not.
bool ConcludeRun(const RunArguments& arguments, const RunSetup& setup, const Map& map,
                 RunOutcome& outcome);

}  // namespace stillmap
