#pragma once

#include "stillmap/imaging/view.h"

namespace stillmap {

// The dots of a depth camera's projector, as its infrared images show them. They travel with the
// camera, so a track that followed them would stand still.
class ProjectorDots {
 public:
  explicit ProjectorDots(const Grid& grid) : grid_(grid) {}

  // Takes them out of the view's pyramid, if it has some. Returns the pyramid as it came, which
  // holds until the next call: the dots help a stereo pair.
  const Pyramid& Remove(View& view);

 private:
  const Grid& grid_;
  bool were_seen_ = false;
  Time last_look_ = Time::min() / 2;
  Pyramid dotted_;
};

}  // namespace stillmap
