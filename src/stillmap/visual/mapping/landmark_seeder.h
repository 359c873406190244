#pragma once

#include <vector>

#include "stillmap/imaging/corners.h"
#include "stillmap/imaging/image_kernels.h"
#include "stillmap/visual/tracking/buckets.h"
#include "stillmap/visual/tracking/tracked_frame.h"

namespace stillmap {

struct Seed {
  Eigen::Vector2d pixel;
  Observation observation;  // Always with a depth, measured or guessed.
};

// Chooses places for new landmarks: still corners, where none is tracked yet.
class LandmarkSeeder {
 public:
  explicit LandmarkSeeder(const Grid& grid);

  const std::vector<Seed>& Find(const TrackedFrame& frame, const Observer& observer);

 private:
  void SeedGuessed(const TrackedFrame& frame, const Observer& observer);
  bool IsFree(const Eigen::Vector2d& pixel) const;
  void Occupy(const Eigen::Vector2d& pixel);

  const Grid& grid_;
  Buckets buckets_;
  CornerStrength strength_;
  std::vector<Corner> corners_;
  std::vector<bool> bucket_taken_;
  GreyImage cell_taken_;
  std::vector<Seed> seeds_;
};

}  // namespace stillmap
