#include "stillmap/objects/identity.h"

#include "stillmap/core/quantile.h"

namespace stillmap {
namespace {

// Shares of a surface. Of one class it may be the smaller one's, since views are partial; else it
// must be each one's, or a cup would be its table.
constexpr float kMinOverlapToJoin = 0.25F;
constexpr float kMinOverlapAcrossClasses = 0.5F;

}  // namespace

bool MayBeOfClass(const MapObject& object, const std::string& name) {
  const auto vote = object.votes.find(name);
  return vote != object.votes.end() && 4 * vote->second >= object.votes.at(object.class_name());
}

bool IsSharp(const SurfacePatch& surface) { return surface.range_sigma < 1.5F * surface.spacing; }

bool AreOne(const SurfacePatch& a, const SurfacePatch& b, const Overlap& overlap,
            bool is_same_class) {
  if (is_same_class) return overlap.Larger() >= kMinOverlapToJoin;
  if (overlap.Smaller() < kMinOverlapAcrossClasses || !IsSharp(a)) return false;
  // A clock and a picture may hang back to back on a thin wall.
  const Eigen::AlignedBox3f ours = a.Bounds();
  const Eigen::AlignedBox3f theirs = b.Bounds();
  return 4 * (ours.center() - theirs.center()).norm() <
             std::min(ours.diagonal().norm(), theirs.diagonal().norm()) &&
         (a.viewpoint - ours.center()).dot(b.viewpoint - ours.center()) > 0;
}

bool ArePartsOfOne(const ObjectShape& a, const ObjectShape& b, bool is_same_class) {
  if ((a.centre - b.centre).norm() > 3 * (a.radius + b.radius)) return false;
  return AreOne(a.surface, b.surface, OverlapOf(a.surface, b.surface), is_same_class) ||
         (is_same_class && GapBetween(a.surface, b.surface) < 0.5F * std::max(a.radius, b.radius));
}

std::map<std::string, float> UsualSizes(std::span<const MapObject> objects,
                                        std::span<const ObjectShape> shapes) {
  std::map<std::string, std::vector<float>> sizes;
  for (std::size_t i = 0; i < objects.size(); ++i) {
    if (objects[i].IsStable()) {
      sizes[objects[i].class_name()].push_back(shapes[i].surface.Bounds().diagonal().norm());
    }
  }
  std::map<std::string, float> usual;
  for (auto& [name, of_class] : sizes) usual[name] = Quantile(std::move(of_class), 0.7);
  return usual;
}

bool AreEndsOfOne(const ObjectShape& a, const ObjectShape& b, float usual_size) {
  const Eigen::AlignedBox3f first = a.surface.Bounds();
  const Eigen::AlignedBox3f second = b.surface.Bounds();
  return std::min(first.diagonal().norm(), second.diagonal().norm()) < 0.6F * usual_size &&
         first.merged(second).diagonal().norm() < 1.1F * usual_size;
}

}  // namespace stillmap
