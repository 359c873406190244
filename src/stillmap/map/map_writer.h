#pragma once

#include <filesystem>
#include <functional>

#include "stillmap/io/database.h"
#include "stillmap/map/map.h"
#include "stillmap/vision/grid.h"

namespace stillmap {

inline constexpr const char* kMapFileName = "map.stillmap";

// Saves one map again and again as it grows. Each save is made beside the file and then takes its
// place, so the file is whole at every instant, and needs no journal next to it.
class MapWriter {
 public:
  // A LiDAR's map has no camera.
  MapWriter(std::filesystem::path path, const std::optional<Camera>& camera);

  // On failure the file stays as it was.
  void Write(const Map& map);

 private:
  using SavedImages = std::map<KeyframeId, std::weak_ptr<const void>>;  // Or submaps.

  void UpdateImages(const Map& map, const SavedImages& saved, Database& database) const;
  void WriteDraft(const std::filesystem::path& draft, const Map& map) const;

  std::filesystem::path path_;
  std::optional<Grid> grid_;
  // The file is our own last save, whose images need not be encoded again.
  std::optional<std::filesystem::file_time_type> saved_at_;
  SavedImages saved_images_;
};

// Lets `edit` work on a copy of the file, which then takes its place.
void EditMapFile(const std::filesystem::path& path, const std::function<void(Database&)>& edit);

// Puts a copy of the file `from` in the place of `to`, or else leaves that as it was.
void ReplaceMapFile(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace stillmap
