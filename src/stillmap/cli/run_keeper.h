#pragma once

#include "stillmap/cli/run_output.h"
#include "stillmap/map/checkpointer.h"
#include "stillmap/map/map_writer.h"

namespace stillmap {

// The map that --map names, or an empty one.
struct StartingMap {
  Map map;
  std::string stamp;  // Of its file, before that was read.
};

// No camera stands for a LiDAR. Throws InputError.
StartingMap LoadMap(const RunArguments& arguments, const std::optional<Camera>& camera,
                    Warnings& warnings);

// Keeps what a run stores: its output folder, its checkpoints, and the map that it extends.
class RunKeeper {
 public:
  // `map` is the starting map, and `stamp` its stamp. Throws InputError if the run could not write
  // its results.
  RunKeeper(const RunArguments& arguments, const std::optional<Camera>& camera, const Map& map,
            const std::string& stamp, bool use_thread);

  const std::filesystem::path& draft() const { return folder_.draft(); }
  // Whether the output folder has this export of the saved map that the run localises in.
  bool AlreadyHas(const char* name) const;

  // False if saving has failed, which ends the run.
  bool Update(const Map& map, Time time);
  // Saves the run's own map, or throws that failure.
  void SaveMap(const Map& map, RunOutcome& outcome);
  // Why the saved map must not be replaced, if the run was to extend one.
  std::string Objection(const SlamResult& slam) const;

  // Replaces the saved map if the outcome says so, and puts the results in place. Returns their
  // folder.
  std::filesystem::path Publish(const std::string& recipe, const RunOutcome& outcome);

 private:
  Checkpointer::Save Saver();

  const RunArguments& arguments_;
  IslandId saved_islands_;
  bool is_in_maps_folder_;
  std::unique_ptr<FileLock> saved_map_lock_;
  ResultFolder folder_;
  MapWriter writer_;
  Checkpointer checkpointer_;
  std::exception_ptr failure_;
};

}  // namespace stillmap
