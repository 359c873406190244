#include "stillmap/visual/recognition/place_index.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stillmap/visual/recognition/hamming_kernels.h"

namespace stillmap {
namespace {

constexpr std::size_t kLeafSize = 48;
constexpr int kMaxVotingDistance = 56;

}  // namespace

void PlaceIndex::Add(int place, std::vector<Feature> features) {
  long steps = 0;
  for (const Feature& feature : features) {
    for (int tree = 0; tree < kTrees; ++tree) {
      const int leaf = LeafOf(tree, feature.descriptor, steps);
      Node& node = trees_[tree][leaf];
      // It could not be split, so this look is too common to tell places apart.
      if (node.places.size() >= kLeafSize) continue;
      node.descriptors.push_back(feature.descriptor);
      node.places.push_back(place);
      if (node.places.size() == kLeafSize) Split(tree, leaf);
    }
  }
  features.shrink_to_fit();
  features_[place] = std::move(features);
}

void PlaceIndex::Remove(int place) {
  long steps = 0;
  for (const Feature& feature : features_.at(place)) {
    for (int tree = 0; tree < kTrees; ++tree) {
      Node& node = trees_[tree][LeafOf(tree, feature.descriptor, steps)];
      const auto entry = std::ranges::find(node.places, place);
      if (entry == node.places.end()) continue;
      node.descriptors.erase(node.descriptors.begin() + (entry - node.places.begin()));
      node.places.erase(entry);
    }
  }
  features_.erase(place);
}

int PlaceIndex::LeafOf(int tree, const Descriptor& descriptor, long& steps) const {
  const std::vector<Node>& nodes = trees_[tree];
  int index = 0;
  for (; nodes[index].bit >= 0; ++steps) {
    index = nodes[index].first_child + static_cast<int>(descriptor[tree] >> nodes[index].bit & 1);
  }
  return index;
}

// By the bit that halves the leaf best.
void PlaceIndex::Split(int tree, int leaf) {
  std::vector<Node>& nodes = trees_[tree];
  int best_bit = -1;
  long best_balance = 0;
  for (int bit = 0; bit < 64; ++bit) {
    const long set = std::ranges::count_if(nodes[leaf].descriptors, [&](const Descriptor& one) {
      return (one[tree] >> bit & 1) != 0;
    });
    if (const long balance = std::min<long>(set, kLeafSize - set); balance > best_balance) {
      best_balance = balance;
      best_bit = bit;
    }
  }
  if (best_bit < 0) return;
  const int first_child = static_cast<int>(nodes.size());
  const Node full = std::exchange(nodes[leaf], {best_bit, first_child});
  nodes.resize(nodes.size() + 2);
  for (std::size_t i = 0; i < kLeafSize; ++i) {
    Node& child = nodes[first_child + (full.descriptors[i][tree] >> best_bit & 1)];
    child.descriptors.push_back(full.descriptors[i]);
    child.places.push_back(full.places[i]);
  }
}

PlaceIndex::Ranking PlaceIndex::Search(std::span<const Feature> query, std::size_t count,
                                       const std::function<bool(int)>& is_eligible) const {
  Ranking ranking;
  std::map<int, double> score;
  std::vector<std::pair<int, int>> hits;  // Place and distance.
  std::array<int, kLeafSize> distances{};
  for (const Feature& feature : query) {
    hits.clear();
    for (int tree = 0; tree < kTrees; ++tree) {
      const Node& leaf = trees_[tree][LeafOf(tree, feature.descriptor, ranking.comparisons)];
      HammingDistances(feature.descriptor, leaf.descriptors.data(), leaf.places.size(),
                       distances.data());
      ranking.comparisons += static_cast<long>(leaf.places.size());
      for (std::size_t i = 0; i < leaf.places.size(); ++i) {
        if (distances[i] < kMaxVotingDistance) hits.emplace_back(leaf.places[i], distances[i]);
      }
    }
    std::ranges::sort(hits);
    const auto repeats = std::ranges::unique(hits, {}, &std::pair<int, int>::first);
    hits.erase(repeats.begin(), repeats.end());
    // A look that many places have says little about each.
    for (const auto& [place, distance] : hits) {
      score[place] += (kMaxVotingDistance - distance) / static_cast<double>(hits.size() + 2);
    }
  }
  for (const auto& [place, sum] : score) {
    if (is_eligible(place)) ranking.places.push_back(place);
  }
  std::ranges::stable_sort(ranking.places, std::greater(), [&](int place) { return score[place]; });
  ranking.places.resize(std::min(ranking.places.size(), count));
  return ranking;
}

}  // namespace stillmap
