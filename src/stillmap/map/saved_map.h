#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "stillmap/core/trajectory.h"
#include "stillmap/map/map.h"

// What a visit may do with the saved map that it starts from.
namespace stillmap {

// By its keyframes. The earlier wins a tie.
std::optional<IslandId> LargestIslandOf(const Map& map);

// The islands of a map that was just read have ids below this, and keep them when others join.
IslandId IslandBoundOf(const Map& map);

// Whether a frame was tracked in the coordinates of a saved map with that bound.
inline bool IsInSavedMap(const FrameStatus& frame, IslandId bound) {
  return frame.state == TrackingState::kTracked && frame.map_id < bound;
}

// Separate maps share no coordinates, so all but the chosen one are removed. That is the largest
// by default. Returns a warning that says so, if there were others. Throws InputError if there is
// nothing to localise in.
std::string ChooseIslandToLocaliseIn(const std::filesystem::path& path,
                                     std::optional<IslandId> chosen, Map& map);

// Why a visit must not be written into the saved map, or nothing if it may be. `mismatch` is that
// of SlamResult.
std::string ObjectionToExtending(bool has_joined, const std::string& mismatch);

}  // namespace stillmap
