#include "stillmap/live/map_files.h"

#include <fmt/core.h>

#include "stillmap/io/file.h"
#include "stillmap/io/set_aside.h"

namespace stillmap {

namespace fs = std::filesystem;

MapFiles::MapFiles(const fs::path& source, fs::path autosave)
    : source_(source.empty() ? source : ResolvedPath(source)), autosave_(std::move(autosave)) {
  Hold();
  source_stamp_ = StampOf(source_);
}

void MapFiles::Hold() {
  const std::scoped_lock lock(mutex_);
  if (!autosave_.empty() && !autosave_lock_) autosave_lock_.emplace(autosave_);
}

void MapFiles::Release() {
  const std::scoped_lock lock(mutex_);
  autosave_lock_.reset();
}

fs::path MapFiles::SpareFile() const {
  return fs::path(source_).replace_extension(".unjoined" + source_.extension().string());
}

fs::path MapFiles::Save(const fs::path& path, const std::optional<Camera>& camera, const Map& map,
                        const std::string& objection) {
  const std::scoped_lock lock(mutex_);
  const bool is_source = ResolvedPath(path) == source_;
  const bool is_diverted = is_source && !objection.empty();
  fs::path target = is_diverted ? SpareFile() : path;
  const fs::path resolved = ResolvedPath(target);
  std::optional<FileLock> file_lock;
  if (!autosave_lock_ || resolved != ResolvedPath(autosave_)) file_lock.emplace(target);
  const auto [writer, is_new] = writers_.try_emplace(resolved, resolved, camera, source_stamp_);
  if (std::string set_aside = writer->second.Write(map); !set_aside.empty()) {
    Warn(std::move(set_aside));
  }
  if (is_diverted && is_new) {
    Warn(fmt::format("{}. Until that changes, {} is left as it is, and the map is saved as {}.",
                     objection, path.string(), target.string()));
  }
  if (is_source && !is_diverted) RemoveSpareFile();
  return target;
}

// The source now has all that it held.
void MapFiles::RemoveSpareFile() {
  const auto spare = writers_.extract(SpareFile());
  if (spare && spare.mapped().HoldsLastSave()) fs::remove(spare.key());
}

void MapFiles::Disown() {
  const std::scoped_lock lock(mutex_);
  writers_.clear();
}

void MapFiles::Warn(std::string text) {
  warnings_.With([&](auto& warnings) { warnings.push_back(std::move(text)); });
}

std::vector<std::string> MapFiles::TakeWarnings() {
  return warnings_.With([](auto& warnings) { return std::exchange(warnings, {}); });
}

}  // namespace stillmap
