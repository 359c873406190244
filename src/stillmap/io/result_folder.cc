#include "stillmap/io/result_folder.h"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>

#include "stillmap/core/error.h"
#include "stillmap/io/file.h"
#include "stillmap/io/set_aside.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

constexpr const char* kDraftsFolder = "unfinished";
// The recipe, and then a line for each result: its stamp and its name. An empty one marks a draft.
constexpr const char* kManifestName = ".stillmap-results";

bool IsThere(const fs::path& path) { return fs::exists(fs::symlink_status(path)); }

// Hidden files are locks, manifests and what is half written.
FileNames VisibleNamesIn(const fs::path& folder) {
  FileNames names;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with('.')) names.insert(name);
  }
  return names;
}

// These differ between any two runs.
bool HoldsTimings(const std::string& name) {
  return name == kSummaryFileName || name == "report.html";
}

// Whether `other` has all that these files or folders of `folder` hold.
bool AreRepeatedIn(const fs::path& folder, const FileNames& names, const fs::path& other) {
  const auto is_repeated = [&](const std::string& name) {
    const fs::path own = folder / name;
    if (fs::is_directory(own)) return AreRepeatedIn(own, VisibleNamesIn(own), other / name);
    return HoldsTimings(name) ? IsThere(other / name) : HaveSameBytes(own, other / name);
  };
  return (names.empty() || !std::ranges::all_of(names, HoldsTimings)) &&
         std::ranges::all_of(names, is_repeated);
}

std::optional<fs::path> FindRepeat(const fs::path& folder, const FileNames& names,
                                   const fs::path& parent) {
  for (const fs::path& other : NumberedFolders(parent)) {
    if (other != folder && AreRepeatedIn(folder, names, other)) return other;
  }
  return std::nullopt;
}

void RemoveIfEmpty(const fs::path& folder) { rmdir(folder.c_str()); }

}  // namespace

ResultFolder::ResultFolder(fs::path folder, const FileNames& names, FileNames kept, Tell tell)
    : folder_(std::move(folder)), kept_(std::move(kept)), tell_(std::move(tell)) {
  is_new_ = !IsThere(folder_);
  PrepareOutputFolder(folder_);
  folder_lock_ = OpenDescriptor(folder_, O_RDONLY);
  if (!folder_lock_.TryToLock()) {
    throw InputError(
        fmt::format("another run is writing its results to {}. Wait until that has ended, or "
                    "choose another folder.",
                    folder_.string()));
  }
  if (names.contains(kSummaryFileName)) ReadManifest();
  FindEarlier(names);
  for (const std::string& name : earlier_) RequireWritable(folder_ / name);
  writes_map_ = names.contains(kMapFileName) && !kept_.contains(kMapFileName);
  if (writes_map_ || earlier_.contains(kMapFileName)) map_lock_.emplace(folder_ / kMapFileName);
  if (!earlier_.empty() && IsThere(folder_ / kEarlierFolder)) {
    PrepareOutputFolder(folder_ / kEarlierFolder);
  }
  RemoveEmptyDrafts();
  draft_ = MakeNumberedFolder(folder_ / kDraftsFolder);
  OpenDescriptor(draft_ / kManifestName, O_WRONLY | O_CREAT);
}

ResultFolder::~ResultFolder() {
  try {
    if (!draft_.empty()) Finish(false);
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the draft stays where it is.
  }
}

void ResultFolder::ReadManifest() {
  std::ifstream file(folder_ / kManifestName);
  std::getline(file, manifest_.recipe);
  for (std::string stamp, name; file >> stamp >> name;) manifest_.stamps[name] = stamp;
}

// Results that were copied, or whose run was killed, have no manifest. In a folder that shows no
// sign of any, a file such as map.yaml is the user's own.
void ResultFolder::FindEarlier(const FileNames& names) {
  const FileNames present = VisibleNamesIn(folder_);
  const bool has_results = !names.contains(kSummaryFileName) ||
                           present.contains(kSummaryFileName) || present.contains(kMapFileName) ||
                           present.contains("trajectory.txt");
  for (const std::string& name : present) {
    const bool is_result = manifest_.stamps.contains(name) || (has_results && names.contains(name));
    if (is_result && !kept_.contains(name)) earlier_.insert(name);
    has_earlier_ |= is_result;
  }
}

// A draft without a map or a track is of use only until the next run.
void ResultFolder::RemoveEmptyDrafts() const {
  for (const fs::path& draft : NumberedFolders(folder_ / kDraftsFolder)) {
    if (IsThere(draft / kManifestName) && !IsThere(draft / kMapFileName) &&
        !IsThere(draft / "target.csv")) {
      fs::remove_all(draft);
    }
  }
}

fs::path ResultFolder::CheckpointPath() const {
  return (has_earlier() ? draft_ : folder_) / kMapFileName;
}

void ResultFolder::SetRecipe(std::string recipe, bool extends_earlier_map) {
  recipe_ = std::move(recipe);
  extends_earlier_map_ = extends_earlier_map;
}

fs::path ResultFolder::Finish(bool has_succeeded) {
  const FileNames fresh = VisibleNamesIn(draft_);
  fs::path results = folder_;
  if (!has_succeeded && has_earlier() && !fresh.empty()) {
    results = KeepDraft();
    tell_(fmt::format("{} keeps its earlier results, and this run's are in {}.", folder_.string(),
                      results.string()));
  } else {
    if (!fresh.empty()) {
      SetEarlierAside(fresh);
      MoveIn(fresh);
    }
    fs::remove_all(draft_);
  }
  draft_.clear();
  RemoveIfEmpty(folder_ / kDraftsFolder);
  fsync(folder_lock_.get());
  map_lock_.reset();
  if (is_new_) RemoveIfEmpty(folder_);
  folder_lock_ = FileDescriptor(-1);
  return results;
}

fs::path ResultFolder::KeepDraft() const {
  const std::optional<fs::path> repeat =
      FindRepeat(draft_, VisibleNamesIn(draft_), folder_ / kDraftsFolder);
  if (repeat) fs::remove_all(draft_);
  return repeat.value_or(draft_);
}

bool ResultFolder::IsRemade(const FileNames& names) const {
  const auto is_as_written = [&](const std::string& name) {
    const auto entry = manifest_.stamps.find(name);
    return name == kMapFileName || (entry != manifest_.stamps.end() && IsThere(draft_ / name) &&
                                    entry->second == StampOf(folder_ / name));
  };
  if (extends_earlier_map_ && !recipe_.empty() && recipe_ == manifest_.recipe &&
      std::ranges::all_of(names, is_as_written)) {
    return true;
  }
  return AreRepeatedIn(folder_, names, draft_);
}

// The summary goes first and comes last, so a folder that has one has a whole set.
void ResultFolder::SetEarlierAside(const FileNames& fresh) {
  FileNames names = earlier_;
  names.insert(fresh.begin(), fresh.end());
  std::erase_if(names, [&](const std::string& name) { return !IsThere(folder_ / name); });
  for (const std::string& name : names) RequireWritable(folder_ / name);
  std::optional<fs::path> kept_in;
  bool must_move = false;
  if (!IsRemade(names)) {
    kept_in = FindRepeat(folder_, names, folder_ / kEarlierFolder);
    must_move = !kept_in;
    if (must_move) kept_in = MakeNumberedFolder(folder_ / kEarlierFolder);
  }
  std::vector<std::string> order(names.begin(), names.end());
  std::ranges::stable_partition(order, HoldsTimings);
  for (const std::string& name : order) {
    // A robot may be about to load the map, so there is no instant without one.
    const bool stays = name == kMapFileName && fresh.contains(name);
    if (must_move && kept_in && stays) {
      LinkOrCopy(folder_ / name, *kept_in / name);
    } else if (must_move && kept_in) {
      fs::rename(folder_ / name, *kept_in / name);
    } else if (!stays) {
      fs::remove_all(folder_ / name);
    }
  }
  if (kept_in) tell_(fmt::format("the earlier results are kept in {}.", kept_in->string()));
}

void ResultFolder::MoveIn(const FileNames& fresh) const {
  std::vector<std::string> order(fresh.begin(), fresh.end());
  std::ranges::stable_partition(order, [](const auto& name) { return name != kSummaryFileName; });
  for (const std::string& name : order) fs::rename(draft_ / name, folder_ / name);
  if (!fresh.contains(kSummaryFileName)) return;
  FileNames written = fresh;
  if (writes_map_ && IsThere(folder_ / kMapFileName)) written.insert(kMapFileName);
  WriteManifest(written);
}

void ResultFolder::WriteManifest(const FileNames& written) const {
  std::map<std::string, std::string> stamps = manifest_.stamps;
  std::erase_if(stamps, [&](const auto& entry) { return !kept_.contains(entry.first); });
  for (const std::string& name : written) stamps[name] = StampOf(folder_ / name);
  std::string text = recipe_ + '\n';
  for (const auto& [name, stamp] : stamps) text += fmt::format("{} {}\n", stamp, name);
  WriteFileAtomically(folder_ / kManifestName, text);
}

}  // namespace stillmap
