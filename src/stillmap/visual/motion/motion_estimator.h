#pragma once

#include <span>

#include "stillmap/visual/motion/background.h"
#include "stillmap/visual/motion/evidence.h"
#include "stillmap/visual/motion/motion_map.h"
#include "stillmap/visual/motion/residual_flow.h"
#include "stillmap/visual/motion/spreading.h"

namespace stillmap {

// The probability of motion as movable x moving, after DynaPix, from past frames and estimated
// poses alone.
class MotionEstimator {
 public:
  explicit MotionEstimator(const Grid& grid);

  // `previous` is the view of the last update, and `earlier` the one to measure flow against.
  void Update(const View& view, const PastView& previous, const PastView& earlier,
              std::span<const LayerPose> layers, std::span<const CellEvidence> from_landmarks = {});

  // Lets the layers of the last update learn from its view.
  void Teach(const View& view, std::span<StillLayer* const> layers) const {
    background_.Learn(view, moving_now_, elapsed_seconds_, layers);
  }
  // In place of an update: what is masked moves, and nothing else does.
  void TakeMasksForMotion(const View& view);

  // Forgets all motion.
  void Reset();

  // All zero until the first update.
  const MotionMap& motion() const { return motion_; }

  // Both are for the latest view: its still parts, and how much of them the background lacks.
  StillLayer MakeLayer(const View& view) const {
    return background_.MakeLayer(view, motion_.cells());
  }
  double UnknownShare(const View& view) const {
    return background_.UnknownShare(view, motion_.cells());
  }

 private:
  void SpreadMovable(const View& view, const Image<Background::Verdict>& verdicts);
  void SpreadMoving(const View& view, const Image<Splatter::Cell>& carried);
  const Image<Splatter::Cell>& CarryForward(const PastView& previous);
  void Combine(const View& view, float elapsed_seconds);
  void FillCellsWithoutDepth(const View& view, const Image<Background::Verdict>& verdicts);

  const Grid& grid_;
  Background background_;
  Splatter splatter_;
  Spreader spreader_;
  Image<Evidence> flow_;
  Image<Eigen::Array4f> movable_;  // Same, intruding, and their weight.
  Image<Eigen::Array4f> moving_;   // Fresh, its weight, carried, and its weight.
  Image<float> moving_now_;
  Image<float> moved_lately_;
  Image<int> depth_balance_;  // For each cell, the frames with depth less those without.
  MotionMap motion_;
  float elapsed_seconds_ = 0;  // Before the last update.
};

}  // namespace stillmap
