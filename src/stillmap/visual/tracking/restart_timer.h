#pragma once

#include "stillmap/imaging/view.h"

namespace stillmap {

// Whether little of the view has a depth beyond arm's length.
bool IsObstructed(const View& view);

// Says when to stop waiting for a lost track, and begin a map. Its frames count once it is
// merged, so there is no gain in waiting long, unless it would be built on whoever blocks the view.
class RestartTimer {
 public:
  void Reset(Time tracked) { tracked_ = obstructed_ = tracked; }
  // Call for each frame that is not tracked.
  bool HasExpired(const View& view);

 private:
  Time tracked_{};
  Time obstructed_{};
};

}  // namespace stillmap
