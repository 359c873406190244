#pragma once

#include <bitset>
#include <span>
#include <vector>

#include "stillmap/sim/experiment.h"
#include "stillmap/sim/render/backdrop.h"

namespace stillmap::sim {

// Foretells, from small silhouettes, how much of a camera's view movers will take.
class CoverageMeter {
 public:
  static constexpr int kWidth = 64;
  static constexpr int kHeight = 48;
  using Silhouettes =
      std::vector<std::bitset<std::size_t{kWidth} * kHeight>>;  // One for each sampled frame.

  CoverageMeter(const Experiment& experiment, const Backdrop& backdrop, const SensorIndex& camera);

  // The first mover may carry the others.
  Silhouettes Draw(std::span<const Mover> movers) const;
  CoverageSpec Measure(std::span<const Silhouettes* const> all) const;

 private:
  struct Frame {
    double seconds;
    Transform image_from_world;
    Image<float> inverse_depth;  // Of what stays still.
  };

  static void Fill(const Frame& frame, const std::array<Vector3f, 3>& corners,
                   Silhouettes::value_type& bits);

  const Experiment& experiment_;
  std::vector<Frame> frames_;
};

}  // namespace stillmap::sim
