#include "stillmap/app/run/run_keeper.h"

#include <fmt/core.h>

#include "stillmap/app/console.h"
#include "stillmap/core/error.h"
#include "stillmap/io/file.h"
#include "stillmap/io/set_aside.h"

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

RunKeeper::RunKeeper(const RunArguments& arguments, const Rig& rig, const std::string& stamp,
                     Session& session)
    : arguments_(arguments),
      is_in_maps_folder_(!arguments.map.empty() &&
                         ResolvedPath(arguments.map) == ResolvedPath(OwnMapOf(arguments))),
      saved_map_lock_(LockSavedMap(arguments, stamp)),
      folder_(arguments.output, RunFileNames(),
              is_in_maps_folder_ ? NamesKeptBeside(arguments) : FileNames(), Note),
      session_(session) {
  if (arguments.localise_only) return;
  const auto writer = std::make_shared<MapWriter>(folder_.CheckpointPath(), rig.MainLens());
  writer->Write(session.map());
  session.SaveWith(
      [writer](const Map& map, const std::string& /*objection*/) { writer->Write(map); });
  if (folder_.has_earlier()) {
    Note(fmt::format("{} has earlier results, so this run works in {} until it has succeeded.",
                     arguments.output, draft().string()));
  }
}

bool RunKeeper::AlreadyHas(const char* name) const {
  return arguments_.localise_only && is_in_maps_folder_ &&
         fs::exists(fs::path(arguments_.output) / name);
}

void RunKeeper::Abandon() {
  session_.SaveWith({});
  if (!arguments_.localise_only) fs::remove(folder_.CheckpointPath());
  fs::remove_all(draft() / "motion");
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
