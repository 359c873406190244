#include "stillmap/sim/scenario/schema.h"

#include <algorithm>
#include <set>

#include "stillmap/sim/scene/geometry.h"

namespace stillmap::sim {
namespace {

void DescribeView(Fields& fields, ViewSpec& view, bool /*is_new*/) {
  fields.Choice("mode", view.mode, {"robot", "aimed", "far", "close"});
  fields.Number("weight", view.weight, {Quantity::kPlain, 0.001, 1000});
  if (view.mode == ViewMode::kRobot) return;
  fields.Interval("field", view.field, {Quantity::kAngle, Radians(2), Radians(140)});
  if (view.mode != ViewMode::kAimed) return;
  fields.Interval("distance", view.distance, {Quantity::kLength, 0.5, 300});
  fields.Interval("elevation", view.elevation, {Quantity::kAngle, Radians(-45), Radians(89)});
}

}  // namespace

void DescribeDataset(Fields& fields, DatasetSpec& dataset) {
  constexpr std::size_t kMaxClasses = 100;
  fields.Texts("classes", dataset.classes);
  const std::size_t classes = std::set(dataset.classes.begin(), dataset.classes.end()).size();
  fields.Require(classes > 0 && classes == dataset.classes.size() && classes <= kMaxClasses,
                 "classes", "expected 1 to 100 names, each once");
  fields.Texts("worlds", dataset.worlds);
  for (const std::string& kind : dataset.worlds) {
    fields.Require(kind != "file" && std::ranges::count(kWorldKindNames, kind) > 0, "worlds",
                   "expected some of home, office, hall, street, savanna, house and cafe");
  }
  fields.Integer("images_per_world", dataset.images_per_world, 1, 1000);
  fields.Number("blurred", dataset.blurred, {Quantity::kShare, 0, 1});
  fields.Number("crops", dataset.crops, {Quantity::kShare, 0, 0.9});
  fields.OptionalNumbers("hours", dataset.hours, 2, {Quantity::kTime, 0, 24 * 3600});
  fields.Require(std::ranges::is_sorted(dataset.hours), "hours", "expected [from, to]");
  fields.Entries("views", dataset.views, DescribeView);
}

}  // namespace stillmap::sim
