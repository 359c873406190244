#pragma once

#include "stillmap/core/camera.h"
#include "stillmap/core/pose.h"
#include "stillmap/places/describing/things.h"
#include "stillmap/places/graph/graph.h"

namespace stillmap::places {

inline Eigen::Vector2d RayThrough(const Eigen::Vector2f& spot, const Camera& camera) {
  return camera.RayOf({spot.x() * camera.width() - 0.5, spot.y() * camera.height() - 0.5});
}

// What puts the pixels of an image into space.
struct PixelRanging {
  Camera camera;
  Pose world_from_camera;
  Image<float> metres;  // The depth over the whole image, at any resolution. 0 for none.

  // At an edge it is on the nearer surface, which is the one that makes corners.
  std::optional<Eigen::Vector3f> PointAt(const Eigen::Vector2f& spot) const;
};

struct TraversalImage {
  ColourImage colour;  // Empty if it could not be read.
  std::optional<PixelRanging> ranging{};
  Detected detected{};
};

// What a graph is made of: places, and a way to get their images.
struct Traversal {
  using Visit = std::function<void(std::size_t view, TraversalImage snapshot)>;

  std::vector<Place> places{};
  std::vector<int> places_of_views{};
  // Visits these views, which are in order.
  std::function<void(std::span<const std::size_t> views, const Visit& visit)> show{};
  std::uint64_t world = 0;
};

}  // namespace stillmap::places
