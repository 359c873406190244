#pragma once

#include <optional>

#include "stillmap/places/describing/pooling.h"

namespace stillmap::places {

inline constexpr std::size_t kMaxViews = 10'000;
inline constexpr std::size_t kMaxObjects = 20'000;
inline constexpr std::size_t kMaxNeighbours = 64;

struct Place {
  std::optional<Eigen::Vector3f> position{};
  int map_id = 0;                 // Positions of different maps have nothing in common.
  std::vector<int> neighbours{};  // In order. Each is mutual.
};

// One image of a place.
struct GraphView {
  int place = 0;
  Keypoints keypoints{};
  // Where the keypoints are, beside the places' positions. Empty if the image had no depth, and
  // not a number where a keypoint had none.
  Eigen::Matrix3Xf points{};
  std::string thumbnail{};  // JPEG. Empty if the image could not be read.
};

struct GraphObject {
  std::string class_name;
  Eigen::VectorXf look;
  std::optional<Eigen::Vector3f> position{};
  std::vector<int> views{};  // That show it.
};

// Places, how they adjoin, and what is seen from each. Every place has a view.
struct Graph {
  BackboneId backbone{};
  // Tells apart simulated worlds, so that queries in this one can be scored. Else 0.
  std::uint64_t world = 0;
  std::vector<Place> places{};
  std::vector<GraphView> views{};
  std::vector<GraphObject> objects{};
  Pooling pooling{};
  Projection projection{};
  Eigen::MatrixXf descriptors{};  // A column for each view.

  std::size_t EdgeCount() const;
  bool HasDepth() const;
};

// Does nothing if they are one place or already adjoin, or if one has too many neighbours.
void Join(int a, int b, std::vector<Place>& places);

// Each adjoins the one before.
std::vector<Place> ChainOf(std::size_t count);

// For each number of hops from 0 on, the places that are just so far away.
std::vector<std::vector<int>> RingsAround(int place, std::span<const Place> places, int max_hops);

std::string ThumbnailOf(const ColourImage& image);

}  // namespace stillmap::places
