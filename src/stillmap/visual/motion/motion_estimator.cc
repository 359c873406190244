#include "stillmap/visual/motion/motion_estimator.h"

#include <algorithm>
#include <cmath>

#include "stillmap/imaging/projection.h"
#include "stillmap/visual/scene_priors.h"

namespace stillmap {
namespace {

constexpr float kTiny = 1e-6F;
// The background has a verdict on nearly every cell, while flow has one only where there is
// texture.
constexpr float kMovableReachMetres = 0.04F;
constexpr float kMovingReachMetres = 0.15F;
// The weight of stillness that flow must overcome, so that a few stray verdicts move no wall.
constexpr float kDoubt = 10;
// Motion is remembered long where a surface stands in known empty space, as a person who pauses
// does. It fades in the end, so that furniture that was moved can enter the map.
constexpr float kLongMemorySeconds = 20;
constexpr float kBriefMemorySeconds = 0.7F;
constexpr float kClearingSeconds = 0.33F;

}  // namespace

MotionEstimator::MotionEstimator(const Grid& grid)
    : grid_(grid),
      background_(grid),
      splatter_(grid, grid.size()),
      spreader_(grid),
      flow_(grid.width(), grid.height()),
      movable_(grid.width(), grid.height(), Eigen::Array4f::Zero()),
      moving_(movable_),
      moving_now_(grid.width(), grid.height()),
      moved_lately_(moving_now_),
      depth_balance_(grid.width(), grid.height()),
      motion_(grid) {}

void MotionEstimator::Update(const View& view, const PastView& previous, const PastView& earlier,
                             std::span<const LayerPose> layers,
                             std::span<const CellEvidence> from_landmarks) {
  const auto elapsed_seconds = static_cast<float>(ToSeconds(view.time - previous.view.time));
  const Image<Background::Verdict>& verdicts = background_.Compare(view, layers);
  SpreadMovable(view, verdicts);
  MeasureResidualFlow(grid_, view, earlier, flow_);
  for (const auto& [cell, added] : from_landmarks) {
    auto& [value, weight] = flow_[cell];
    value = (value * weight + added.value * added.weight) / (weight + added.weight);
    weight += added.weight;
  }
  SpreadMoving(view, CarryForward(previous));
  Combine(view, elapsed_seconds);
  FillCellsWithoutDepth(view, verdicts);
  elapsed_seconds_ = elapsed_seconds;
}

void MotionEstimator::TakeMasksForMotion(const View& view) {
  for (int i = 0; i < grid_.size(); ++i) {
    motion_.Set(i, view.MarkAt(i) != Mark::kNone ? 1 : 0, view.surfaces[i].depth);
  }
}

void MotionEstimator::Reset() {
  background_.Clear();
  moved_lately_.Fill(0);
  for (int i = 0; i < grid_.size(); ++i) motion_.Set(i, 0, 0);
}

void MotionEstimator::SpreadMovable(const View& view, const Image<Background::Verdict>& verdicts) {
  for (int i = 0; i < grid_.size(); ++i) {
    const auto& [same, intruding, weight] = verdicts[i];
    movable_[i] = weight * Eigen::Array4f(same, intruding, 1, 0);
  }
  spreader_.Connect(view.surfaces, kMovableReachMetres);
  spreader_.Spread(movable_);
  for (Eigen::Array4f& cell : movable_.pixels()) cell /= cell[2] + kTiny;
}

[[gnu::flatten]] const Image<Splatter::Cell>& MotionEstimator::CarryForward(
    const PastView& previous) {
  splatter_.Clear();
  ProjectCells(
      grid_, previous.camera_from_past, [&](int i) { return previous.view.surfaces[i].depth; },
      [&](int i, const Eigen::Vector2d& pixel, float depth) {
        splatter_.Add(pixel, depth, Eigen::Array4f::Constant(moved_lately_[i]));
      });
  return splatter_.Render();
}

void MotionEstimator::SpreadMoving(const View& view, const Image<Splatter::Cell>& carried) {
  for (int i = 0; i < grid_.size(); ++i) {
    // Known background has little say, or the floor would calm the feet that stand on it.
    const float say = 1.05F - movable_[i][0];
    const float depth = carried[i].depth;
    const bool same_thing =
        depth > 0 && std::abs(depth - view.surfaces[i].depth) <
                         std::max(kMaxMoverStepMetres, grid_.noise().Tolerance(depth));
    const float carried_weight = same_thing ? say : 0;
    moving_[i] = {flow_[i].weight * flow_[i].value, flow_[i].weight,
                  carried_weight * carried[i].values[0], carried_weight};
  }
  spreader_.Connect(view.surfaces, kMovingReachMetres);
  spreader_.Spread(moving_);
}

void MotionEstimator::Combine(const View& view, float elapsed_seconds) {
  const float brief_memory = std::exp(-elapsed_seconds / kBriefMemorySeconds);
  const float long_memory = std::exp(-elapsed_seconds / kLongMemorySeconds);
  for (int i = 0; i < grid_.size(); ++i) {
    const float movable = 1 - Ramp(movable_[i][0], 0.1F, 0.8F);
    const float intruding = Ramp(movable_[i][1], 0.2F, 0.6F);
    const Eigen::Array4f& moving = moving_[i];
    moving_now_[i] = Ramp(moving[0] / (moving[1] + kDoubt), 0.2F, 0.6F);
    // Where nothing shows that a surface is out of place, being seen still soon clears it.
    const float seen_still = (moving[1] - moving[0]) / (moving[1] + kDoubt);
    const float cleared = std::min(seen_still * elapsed_seconds / kClearingSeconds, 1.0F);
    const float memory = std::lerp(brief_memory * (1 - cleared), long_memory, intruding);
    const float remembered = memory * moving[2] / (moving[3] + kTiny);
    // Left to fade for ever, it would reach the subnormal numbers, on which some processors crawl.
    moved_lately_[i] = std::max(moving_now_[i], remembered > kTiny ? remembered : 0);
    motion_.Set(i, movable * moved_lately_[i], view.surfaces[i].depth);
  }
}

// Depth is missing in the shadows beside outlines, where a mover's colour often reaches, and on
// whatever is too near for the sensor. There, flow cannot be judged and colour alone decides.
void MotionEstimator::FillCellsWithoutDepth(const View& view,
                                            const Image<Background::Verdict>& verdicts) {
  const Image<Surface>& surfaces = view.surfaces;
  for (int y = 0; y < grid_.height(); ++y) {
    for (int x = 0; x < grid_.width(); ++x) {
      depth_balance_(x, y) += surfaces(x, y).depth > 0 ? 1 : -1;
      if (surfaces(x, y).depth > 0) continue;
      // The image's rim never has depth, and vignetting changes the colour of what passes there.
      const bool usually_has_depth = depth_balance_(x, y) > 0;
      float highest = 0;
      float recoloured = 0;
      for (int i = 0; i < 9; ++i) {
        const int u = std::clamp(x + i % 3 - 1, 0, grid_.width() - 1);
        const int v = std::clamp(y + i / 3 - 1, 0, grid_.height() - 1);
        if (surfaces(u, v).depth > 0) {
          highest = std::max(highest, motion_.cells()(u, v));
        } else if (usually_has_depth) {
          recoloured += verdicts(u, v).intruding / 9;
        }
      }
      motion_.Set(y * grid_.width() + x, std::max(highest, Ramp(recoloured, 0.2F, 0.6F)), 0);
    }
  }
}

}  // namespace stillmap
