#include "stillmap/visual/motion/mask_carrier.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace stillmap {
namespace {

constexpr Time kMaskLifetime = std::chrono::milliseconds(1500);
constexpr int kMaxColourDrift = 75;
// Between the parts of one body that a cell may show in turn.
constexpr float kMaxLimbMetres = 0.2F;

int ColourGap(const Rgb& a, const Rgb& b) {
  return std::abs(a[0] - b[0]) + std::abs(a[1] - b[1]) + std::abs(a[2] - b[2]);
}

}  // namespace

void MaskCarrier::Offer(Time time, const Detections& detections) {
  offered_ = {time, {}};
  std::ranges::copy_if(detections, std::back_inserter(offered_->second),
                       [&](const Detection& one) { return classes_[one.class_id].is_dynamic; });
}

void MaskCarrier::Advance(Sketch sketch, Marks& marks) {
  const Time oldest = sketch.time() - kMaskLifetime;
  steps_.push_back({std::move(sketch)});
  while (steps_.front().sketch.time() < oldest) steps_.pop_front();
  if (found_ < oldest) tokens_ = {};

  std::size_t next = steps_.size() - 1;
  if (const auto offered = std::exchange(offered_, std::nullopt)) {
    const auto step = std::ranges::find(steps_, offered->first,
                                        [](const Step& one) { return one.sketch.time(); });
    if (step != steps_.end()) {
      found_ = offered->first;
      Begin(offered->second, step->sketch);
      next = step - steps_.begin() + 1;
    }
  }
  marks = {};
  if (tokens_.empty()) return;
  for (; next < steps_.size(); ++next) CarryInto(next);
  marks.Resize(grid_.width(), grid_.height());
  for (int cell = 0; cell < marks.size(); ++cell) {
    marks[cell] = tokens_[cell].is_masked ? Mark::kCore : Mark::kNone;
  }
  AddOutline(steps_.back().sketch.depths(), 1, marks);
}

void MaskCarrier::Begin(const Detections& detections, const Sketch& sketch) {
  tokens_ = {};
  if (detections.empty()) return;
  const Marks marks = MarkDynamic(detections, classes_, grid_, sketch.depths());
  tokens_.Resize(grid_.width(), grid_.height());
  for (int cell = 0; cell < marks.size(); ++cell) {
    tokens_[cell] = {marks[cell] == Mark::kCore, sketch.ColourOf(cell), sketch.depths()[cell]};
  }
  FillDepths();
}

// Where depth is missing, as in a shadow, that of another part of the mask stands in.
void MaskCarrier::FillDepths() {
  const int width = grid_.width();
  for (const int way : {1, -1}) {
    for (int i = 0; i < tokens_.size(); ++i) {
      const int cell = way > 0 ? i : tokens_.size() - 1 - i;
      if (!tokens_[cell].is_masked || tokens_[cell].depth > 0) continue;
      for (const auto& [dx, dy] : {std::pair(way, 0), {0, way}}) {
        const int x = cell % width - dx;
        const int y = cell / width - dy;
        if (!tokens_.Contains(x, y) || !tokens_(x, y).is_masked) continue;
        if (tokens_(x, y).depth > 0) tokens_[cell].depth = tokens_(x, y).depth;
      }
    }
  }
}

// What a mover uncovers has no origin, and may be matched with the mover for want of better.
void MaskCarrier::CarryInto(std::size_t step) {
  auto& [sketch, origins] = steps_[step];
  if (origins.empty()) origins = sketch.OriginsIn(steps_[step - 1].sketch);
  const Image<Token> before = tokens_;
  for (int cell = 0; cell < tokens_.size(); ++cell) {
    Token& token = tokens_[cell] = before[origins[cell]];
    if (!token.is_masked) continue;
    const float depth = sketch.depths()[cell];
    if (depth > 0 && token.depth > 0) {
      token.is_masked =
          std::abs(depth - token.depth) < kMaxLimbMetres + grid_.noise().Tolerance(depth);
      token.depth = depth;
    } else {
      token.is_masked = ColourGap(sketch.ColourOf(cell), token.colour) < kMaxColourDrift;
    }
  }
}

}  // namespace stillmap
