#include "stillmap/motion/mask_carrier.h"

#include <algorithm>
#include <utility>

namespace stillmap {
namespace {

constexpr Time kMaskLifetime = std::chrono::milliseconds(1500);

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
  if (found_ < oldest) cores_ = {};

  std::size_t next = steps_.size() - 1;
  if (const auto offered = std::exchange(offered_, std::nullopt)) {
    const auto step = std::ranges::find(steps_, offered->first,
                                        [](const Step& one) { return one.sketch.time(); });
    if (step != steps_.end()) {
      found_ = offered->first;
      cores_ = offered->second.empty()
                   ? Marks()
                   : MarkDynamic(offered->second, classes_, grid_, step->sketch.depths());
      next = step - steps_.begin() + 1;
    }
  }
  for (; next < steps_.size() && !cores_.empty(); ++next) CarryInto(next);
  marks = cores_;
  AddOutline(steps_.back().sketch.depths(), 1, marks);
}

void MaskCarrier::CarryInto(std::size_t step) {
  auto& [sketch, origins] = steps_[step];
  if (origins.empty()) origins = sketch.OriginsIn(steps_[step - 1].sketch);
  const Marks before = cores_;
  for (int cell = 0; cell < cores_.size(); ++cell) cores_[cell] = before[origins[cell]];
}

}  // namespace stillmap
