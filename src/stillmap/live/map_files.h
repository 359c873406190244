#pragma once

#include <map>
#include <mutex>

#include "stillmap/core/guarded.h"
#include "stillmap/map/map_writer.h"

namespace stillmap {

// The files that a session saves its map to, from any thread. None of them loses a map that the
// session has neither read nor written.
class MapFiles {
 public:
  // Call before `source` is read. `autosave` is held from now on. Either may be empty. Throws
  // InputError if that cannot be held.
  MapFiles(const std::filesystem::path& source, std::filesystem::path autosave);

  // Keeps other writers from the autosave, until Release. Throws InputError.
  void Hold();
  void Release();

  // With an `objection`, the source is left as it is, and the map goes to a file beside it.
  // Returns the file that was written.
  std::filesystem::path Save(const std::filesystem::path& path, const std::optional<Camera>& camera,
                             const Map& map, const std::string& objection);
  // What was saved so far is no part of the maps that follow, so it will be set aside.
  void Disown();

  std::vector<std::string> TakeWarnings();

 private:
  std::filesystem::path SpareFile() const;
  void RemoveSpareFile();
  void Warn(std::string text);

  std::filesystem::path source_;
  std::filesystem::path autosave_;
  std::string source_stamp_;

  std::mutex mutex_;  // Guards this group.
  std::optional<FileLock> autosave_lock_;
  std::map<std::filesystem::path, MapWriter> writers_;

  Guarded<std::vector<std::string>> warnings_;  // They can be had during a save.
};

}  // namespace stillmap
