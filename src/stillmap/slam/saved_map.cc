#include "stillmap/slam/saved_map.h"

#include <fmt/format.h>

#include "stillmap/core/error.h"
#include "stillmap/io/set_aside.h"
#include "stillmap/map/map_edits.h"
#include "stillmap/map/map_reader.h"

namespace stillmap {
namespace {

// Returns a warning, if there were others.
std::string KeepOneIsland(const std::filesystem::path& path, std::optional<IslandId> chosen,
                          Map& map) {
  RequireKeyframes(path, map);
  const std::vector<IslandId> islands = map.graph.Islands();
  const IslandId kept = chosen.value_or(LargestIslandOf(map).value_or(0));
  if (std::ranges::count(islands, kept) == 0) {
    throw InputError(fmt::format("{} has no map {}. Its maps are: {}.", path.string(), kept,
                                 fmt::join(islands, ", ")));
  }
  if (islands.size() == 1) return {};
  const std::size_t keyframes = map.graph.keyframes().size();
  for (const IslandId island : islands) {
    if (island != kept) RemoveIsland(map, island);
  }
  return fmt::format(
      "{} holds {} maps that share no coordinates. All poses and exports are of map {}, which has "
      "{} of the {} keyframes. --map-id chooses another.",
      path.string(), islands.size(), kept, map.graph.keyframes().size(), keyframes);
}

}  // namespace

std::optional<IslandId> LargestIslandOf(const Map& map) {
  const std::vector<IslandId> islands = map.graph.Islands();
  if (islands.empty()) return std::nullopt;
  return std::ranges::max(islands, {},
                          [&](IslandId id) { return map.graph.KeyframesOf(id).size(); });
}

IslandId IslandBoundOf(const Map& map) {
  return map.graph.keyframes().empty() ? 0 : map.graph.Islands().back() + 1;
}

SavedMap LoadSavedMap(const std::filesystem::path& path, bool localise_only,
                      std::optional<IslandId> map_id, std::vector<std::string>& warnings) {
  if (path.empty()) return {};
  std::string stamp = StampOf(path);
  StoredMap stored = ReadMap(path);
  if (localise_only) {
    std::string left_out = KeepOneIsland(path, map_id, stored.map);
    if (!left_out.empty()) warnings.push_back(std::move(left_out));
  }
  return {std::move(stored.map), path, stored.camera, std::move(stamp)};
}

}  // namespace stillmap
