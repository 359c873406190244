#pragma once

#include <optional>

#include "stillmap/visual/tracking/tracked_frame.h"

namespace stillmap {

// Notices when the map has been built on a mover, as can happen if one fills the first frame.
// Tracking then looks perfect, but the room behind the landmarks seems to move.
class CaptureWatch {
 public:
  explicit CaptureWatch(const Grid& grid) : grid_(grid) {}

  // Call for every tracked frame. True once the signs have lasted, after which it starts afresh.
  bool IsCaptured(const TrackedFrame& frame);

 private:
  bool RoomSeemsToMove(const TrackedFrame& frame) const;

  const Grid& grid_;
  std::optional<Time> suspected_since_;
};

}  // namespace stillmap
