#pragma once

#include <filesystem>
#include <functional>

#include "stillmap/imaging/grid.h"
#include "stillmap/io/database.h"
#include "stillmap/io/result_folder.h"
#include "stillmap/map/map.h"

namespace stillmap {

// Whoever calls these must hold the FileLock of the file that is written.

// Saves one map again and again as it grows. Each save is made beside the file and then takes its
// place, so the file is whole at every instant, and needs no journal next to it.
class MapWriter {
 public:
  // A LiDAR's map has no camera. `source_stamp` is that of the file which the map was read from.
  MapWriter(std::filesystem::path path, const std::optional<Camera>& camera,
            std::string source_stamp = {});

  // A file that is neither that source nor the last save is set aside, and the message that says
  // where is returned. On failure the file stays as it was.
  std::string Write(const Map& map);
  bool HoldsLastSave() const;

 private:
  using SavedImages = std::map<KeyframeId, std::weak_ptr<const void>>;  // Or submaps.

  void UpdateImages(const Map& map, const SavedImages& saved, Database& database) const;
  void WriteDraft(const std::filesystem::path& draft, const Map& map) const;

  std::filesystem::path path_;
  std::optional<Grid> grid_;
  std::string source_stamp_;
  std::string saved_stamp_;
  SavedImages saved_images_;  // While the file is that save, these need not be encoded again.
};

// Lets `edit` work on a copy of the file, which then takes its place.
void EditMapFile(const std::filesystem::path& path, const std::function<void(Database&)>& edit);

// Puts a copy of the file `from` in the place of `to`, or else leaves that as it was.
void ReplaceMapFile(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace stillmap
