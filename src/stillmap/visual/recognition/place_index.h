#pragma once

#include <array>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "stillmap/visual/recognition/features.h"

namespace stillmap {

// Finds the places that look like a frame. It needs no vocabulary: it is a forest of binary trees
// that grow from the places' own descriptors, each node asking for one bit. A descriptor is
// compared with one small leaf of each tree, so a search takes logarithmic time.
class PlaceIndex {
 public:
  struct Ranking {
    std::vector<int> places;  // The most alike first.
    long comparisons = 0;     // Of descriptors and of bits.
  };

  void Add(int place, std::vector<Feature> features);
  void Remove(int place);
  std::span<const Feature> FeaturesOf(int place) const { return features_.at(place); }

  Ranking Search(std::span<const Feature> query, std::size_t count,
                 const std::function<bool(int place)>& is_eligible) const;

 private:
  static constexpr int kTrees = 4;  // Each asks for the bits of one word.

  struct Node {
    int bit = -1;         // Of an inner node.
    int first_child = 0;  // The one for a set bit follows it.
    std::vector<Descriptor> descriptors{};
    std::vector<int> places{};
  };

  int LeafOf(int tree, const Descriptor& descriptor, long& steps) const;
  void Split(int tree, int leaf);

  std::array<std::vector<Node>, kTrees> trees_{{{Node{}}, {Node{}}, {Node{}}, {Node{}}}};
  std::map<int, std::vector<Feature>> features_;
};

}  // namespace stillmap
