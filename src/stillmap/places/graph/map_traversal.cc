#include "stillmap/places/graph/map_traversal.h"

#include <set>

namespace stillmap::places {
namespace {

// Places that are nearer than so many spacings, and see the same, adjoin.
constexpr double kMapSpacingsToAdjoin = 1.5;
// Too near for a wall between them, so they are one place even if they look apart.
constexpr double kSameSpotMetres = 0.5;

TraversalImage SnapshotOf(const Map& map, KeyframeId id, const Camera& camera) {
  const Keyframe& keyframe = map.graph.keyframe(id);
  const auto& [pyramid, rgbd] = *map.views.at(id).images;
  // A map keeps detail only in grey, and colour only coarsely.
  const GreyImage& grey = *std::ranges::find(pyramid, false, &GreyImage::empty);
  TraversalImage snapshot{ColourImage(grey.width(), grey.height())};
  for (int y = 0; y < grey.height(); ++y) {
    for (int x = 0; x < grey.width(); ++x) {
      const Rgb& tint =
          rgbd(x * rgbd.width() / grey.width(), y * rgbd.height() / grey.height()).colour;
      const int shift = grey(x, y) - (77 * tint[0] + 150 * tint[1] + 29 * tint[2]) / 256;
      for (int i = 0; i < 3; ++i) snapshot.colour(x, y)[i] = std::clamp(tint[i] + shift, 0, 255);
    }
  }
  if (keyframe.scale != Scale::kMeasured) return snapshot;
  Image<float> metres(rgbd.width(), rgbd.height());
  for (int i = 0; i < rgbd.size(); ++i) metres[i] = rgbd[i].IsStill() ? rgbd[i].Depth() : 0;
  snapshot.ranging = {camera, map.graph.PoseOf(id).Inverse(), std::move(metres)};
  return snapshot;
}

// Returns the keyframe's place, which may be new. `in_sight` are those that see what it sees.
int Settle(const Place& spot, std::set<int> in_sight, double spacing_metres,
           std::vector<Place>& places) {
  const auto metres_to = [&](int place) {
    const Place& other = places[place];
    return spot.position && other.position && spot.map_id == other.map_id
               ? (*other.position - *spot.position).norm()
               : INFINITY;
  };
  for (int place = 0; place < std::ssize(places); ++place) {
    if (metres_to(place) < kSameSpotMetres) in_sight.insert(place);
  }
  const auto nearest = std::ranges::min_element(in_sight, {}, metres_to);
  const bool is_new = nearest == in_sight.end() || metres_to(*nearest) >= spacing_metres;
  const int own = is_new ? static_cast<int>(places.size()) : *nearest;
  if (is_new) places.push_back(spot);
  for (const int other : in_sight) {
    if (metres_to(other) < kMapSpacingsToAdjoin * spacing_metres) Join(own, other, places);
  }
  return own;
}

}  // namespace

Traversal TraversalOf(const Map& map, const Camera& camera, double spacing_metres) {
  Traversal traversal;
  std::vector<KeyframeId> ids;
  std::map<KeyframeId, int> place_of;
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    Place spot{.map_id = keyframe.map_id};
    if (keyframe.KnowsScale()) {
      spot.position = map.graph.PoseOf(id).Inverse().translation.cast<float>();
    }
    const bool goes_on = !ids.empty() && map.graph.keyframe(ids.back()).map_id == keyframe.map_id &&
                         map.graph.keyframe(ids.back()).visit == keyframe.visit;
    std::set<int> in_sight;
    if (goes_on) in_sight.insert(place_of[ids.back()]);
    for (const KeyframeId other : map.landmarks.Neighbours(id)) {
      if (place_of.contains(other)) in_sight.insert(place_of[other]);
    }
    const int own = Settle(spot, std::move(in_sight), spacing_metres, traversal.places);
    if (goes_on) Join(own, place_of[ids.back()], traversal.places);
    ids.push_back(id);
    traversal.places_of_views.push_back(place_of[id] = own);
  }
  traversal.show = [&map, camera, ids](std::span<const std::size_t> views, const auto& visit) {
    for (const std::size_t view : views) visit(view, SnapshotOf(map, ids[view], camera));
  };
  return traversal;
}

}  // namespace stillmap::places
