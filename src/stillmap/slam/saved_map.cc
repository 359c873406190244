#include "stillmap/slam/saved_map.h"

#include <fmt/format.h>

#include "stillmap/core/error.h"
#include "stillmap/io/set_aside.h"
#include "stillmap/map/map_edits.h"
#include "stillmap/map/map_reader.h"

namespace stillmap {
namespace {

// Returns a warning, if there were others.
std::string KeepOneMap(const std::filesystem::path& path, std::optional<MapId> chosen, Map& map) {
  RequireKeyframes(path, map);
  const std::vector<MapId> map_ids = map.graph.MapIds();
  const MapId kept = chosen.value_or(LargestMapOf(map).value_or(0));
  if (std::ranges::count(map_ids, kept) == 0) {
    throw InputError(fmt::format("{} has no map {}. Its maps are: {}.", path.string(), kept,
                                 fmt::join(map_ids, ", ")));
  }
  if (map_ids.size() == 1) return {};
  const std::size_t keyframes = map.graph.keyframes().size();
  for (const MapId map_id : map_ids) {
    if (map_id != kept) RemoveMap(map, map_id);
  }
  return fmt::format(
      "{} holds {} maps that share no coordinates. All poses and exports are of map {}, which has "
      "{} of the {} keyframes. --map-id chooses another.",
      path.string(), map_ids.size(), kept, map.graph.keyframes().size(), keyframes);
}

}  // namespace

std::optional<MapId> LargestMapOf(const Map& map) {
  const std::vector<MapId> map_ids = map.graph.MapIds();
  if (map_ids.empty()) return std::nullopt;
  return std::ranges::max(map_ids, {}, [&](MapId id) { return map.graph.KeyframesOf(id).size(); });
}

MapId MapIdBoundOf(const Map& map) {
  return map.graph.keyframes().empty() ? 0 : map.graph.MapIds().back() + 1;
}

SavedMap LoadSavedMap(const std::filesystem::path& path, bool localise_only,
                      std::optional<MapId> map_id, std::vector<std::string>& warnings) {
  if (path.empty()) return {};
  std::string stamp = StampOf(path);
  StoredMap stored = ReadMap(path);
  if (localise_only) {
    std::string left_out = KeepOneMap(path, map_id, stored.map);
    if (!left_out.empty()) warnings.push_back(std::move(left_out));
  }
  return {std::move(stored.map), path, stored.camera, std::move(stamp)};
}

}  // namespace stillmap
