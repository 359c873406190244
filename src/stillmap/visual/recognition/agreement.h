#pragma once

#include "stillmap/imaging/rgbd_image.h"

namespace stillmap {

// How well two views bear out that they show one place. Features find what the views share; this
// finds what they do not, which is what tells look-alike rooms apart.
struct Agreement {
  // Still pixels of the one view, by what the other sees there.
  int same_surface = 0;
  int seen_through = 0;
  // Tiles of common surface that have a pattern in either view. They are compared by correlation,
  // so that the light may differ.
  int same_pattern = 0;
  int other_pattern = 0;

  Agreement& operator+=(const Agreement& other) {
    same_surface += other.same_surface;
    seen_through += other.seen_through;
    same_pattern += other.same_pattern;
    other_pattern += other.other_pattern;
    return *this;
  }
};

// Looks for the still surfaces of `a` in `b`.
Agreement CompareViews(const Grid& grid, const RgbdImage& a, const RgbdImage& b,
                       const Pose& b_from_a);

}  // namespace stillmap
