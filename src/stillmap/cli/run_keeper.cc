#include "stillmap/cli/run_keeper.h"

#include <fmt/core.h>

#include "stillmap/cli/console.h"
#include "stillmap/core/error.h"
#include "stillmap/io/file.h"
#include "stillmap/io/set_aside.h"
#include "stillmap/map/map_reader.h"
#include "stillmap/map/saved_map.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

bool Extends(const RunArguments& arguments) {
  return !arguments.map.empty() && !arguments.localise_only;
}

fs::path OwnMapOf(const RunArguments& arguments) {
  return fs::path(arguments.output) / kMapFileName;
}

std::unique_ptr<FileLock> LockSavedMap(const RunArguments& arguments, const std::string& stamp) {
  if (!Extends(arguments)) return nullptr;
  PrepareOutputFolder(arguments.output);
  std::unique_ptr<FileLock> lock;
  try {
    lock = std::make_unique<FileLock>(arguments.map);
  } catch (const InputError& error) {
    throw InputError(fmt::format("--map: {} --localize-only would only read it.", error.what()));
  }
  if (StampOf(arguments.map) == stamp) return lock;
  throw InputError(
      fmt::format("{} was changed by another run while it was read. Try again.", arguments.map));
}

FileNames RunFileNames() {
  FileNames names = MapFileNames();
  names.insert({"trajectory.txt", "trajectory_live.txt", "trajectory_kitti.txt", "frames.csv",
                "run.mcap", "motion", kReportFileName, kSummaryFileName});
  return names;
}

// Localising changes no map, so the exports of that stay true.
FileNames NamesKeptBeside(const RunArguments& arguments) {
  return arguments.localise_only ? MapFileNames() : FileNames{kMapFileName};
}

}  // namespace

StartingMap LoadMap(const RunArguments& arguments, const std::optional<Camera>& camera,
                    Warnings& warnings) {
  if (arguments.map.empty()) return {};
  std::string stamp = StampOf(arguments.map);
  StoredMap stored = ReadMap(arguments.map);
  RequireSameSensor(arguments.map, stored.camera, camera);
  if (arguments.localise_only) {
    std::string left_out = ChooseIslandToLocaliseIn(arguments.map, arguments.map_id, stored.map);
    if (!left_out.empty()) warnings.push_back(std::move(left_out));
  }
  return {std::move(stored.map), std::move(stamp)};
}

RunKeeper::RunKeeper(const RunArguments& arguments, const std::optional<Camera>& camera,
                     const Map& map, const std::string& stamp, bool use_thread)
    : arguments_(arguments),
      saved_islands_(IslandBoundOf(map)),
      is_in_maps_folder_(!arguments.map.empty() &&
                         ResolvedPath(arguments.map) == ResolvedPath(OwnMapOf(arguments))),
      saved_map_lock_(LockSavedMap(arguments, stamp)),
      folder_(arguments.output, RunFileNames(),
              is_in_maps_folder_ ? NamesKeptBeside(arguments) : FileNames(), Note),
      writer_(folder_.CheckpointPath(), camera),
      checkpointer_(use_thread) {
  if (arguments.localise_only) return;
  writer_.Write(map);
  if (folder_.has_earlier()) {
    Note(fmt::format("{} has earlier results, so this run works in {} until it has succeeded.",
                     arguments.output, draft().string()));
  }
}

bool RunKeeper::AlreadyHas(const char* name) const {
  return arguments_.localise_only && is_in_maps_folder_ &&
         fs::exists(fs::path(arguments_.output) / name);
}

Checkpointer::Save RunKeeper::Saver() {
  return [this](const Map& map) { writer_.Write(map); };
}

bool RunKeeper::Update(const Map& map, Time time) {
  try {
    if (!arguments_.localise_only) checkpointer_.Update(map, time, Saver());
  } catch (const std::runtime_error&) {
    failure_ = std::current_exception();
  }
  return !failure_;
}

void RunKeeper::SaveMap(const Map& map, RunOutcome& outcome) {
  if (failure_) std::rethrow_exception(failure_);
  if (arguments_.localise_only) return;
  checkpointer_.Finish(map, Saver());
  outcome.saving_cpu_seconds = checkpointer_.cpu_seconds();
}

std::string RunKeeper::Objection(const SlamResult& slam) const {
  if (!Extends(arguments_) || saved_islands_ == 0) return {};
  const auto is_in_saved_map = [&](const FrameStatus& frame) {
    return IsInSavedMap(frame, saved_islands_);
  };
  return ObjectionToExtending(std::ranges::any_of(slam.frames, is_in_saved_map), slam.mismatch);
}

fs::path RunKeeper::Publish(const std::string& recipe, const RunOutcome& outcome) {
  const bool extends_own =
      outcome.extends_map && HaveSameBytes(OwnMapOf(arguments_), arguments_.map);
  folder_.SetRecipe(outcome.interrupted ? "" : recipe, extends_own);
  if (outcome.extends_map) {
    ReplaceMapFile(folder_.CheckpointPath(), arguments_.map);
    if (is_in_maps_folder_) fs::remove(folder_.CheckpointPath());
  }
  // The folder's earlier results do not describe a map that has been extended.
  return folder_.Finish(outcome.HasSucceeded() || (outcome.extends_map && is_in_maps_folder_));
}

}  // namespace stillmap
