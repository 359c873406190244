#pragma once

#include "stillmap/app/run/run_output.h"
#include "stillmap/map/map_writer.h"
#include "stillmap/slam/session.h"

namespace stillmap {

// Keeps what a run stores: its output folder, its checkpoints, and the map that it extends.
class RunKeeper {
 public:
  // `stamp` is that of the session's saved map. Throws InputError if the run could not write its
  // results.
  RunKeeper(const RunArguments& arguments, const Rig& rig, const std::string& stamp,
            Session& session);
  RunKeeper(const RunKeeper&) = delete;
  RunKeeper& operator=(const RunKeeper&) = delete;
  // Waits for a checkpoint, which writes into the folder.
  ~RunKeeper() { session_.SaveWith({}); }

  const std::filesystem::path& draft() const { return folder_.draft(); }
  // Whether the output folder has this export of the saved map that the run localises in.
  bool AlreadyHas(const char* name) const;

  // Replaces the saved map if the outcome says so, and puts the results in place. Returns their
  // folder.
  std::filesystem::path Publish(const std::string& recipe, const RunOutcome& outcome);
  // Removes what the run has written so far.
  void Abandon();

 private:
  const RunArguments& arguments_;
  bool is_in_maps_folder_;
  std::unique_ptr<FileLock> saved_map_lock_;
  ResultFolder folder_;
  Session& session_;
};

}  // namespace stillmap
