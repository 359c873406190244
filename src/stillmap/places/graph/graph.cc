#include "stillmap/places/graph/graph.h"

#include <set>

#include "stillmap/io/image_writer.h"

namespace stillmap::places {

std::size_t Graph::EdgeCount() const {
  std::size_t ends = 0;
  for (const Place& place : places) ends += place.neighbours.size();
  return ends / 2;
}

bool Graph::HasDepth() const {
  return std::ranges::any_of(views, [](const GraphView& view) { return view.points.size() > 0; });
}

void Join(int a, int b, std::vector<Place>& places) {
  std::vector<int>& of_a = places[a].neighbours;
  std::vector<int>& of_b = places[b].neighbours;
  if (a == b || std::ranges::binary_search(of_a, b) ||
      std::max(of_a.size(), of_b.size()) >= kMaxNeighbours) {
    return;
  }
  of_a.insert(std::ranges::lower_bound(of_a, b), b);
  of_b.insert(std::ranges::lower_bound(of_b, a), a);
}

std::vector<Place> ChainOf(std::size_t count) {
  std::vector<Place> places(count);
  for (int i = 1; i < std::ssize(places); ++i) Join(i - 1, i, places);
  return places;
}

std::vector<std::vector<int>> RingsAround(int place, std::span<const Place> places, int max_hops) {
  std::vector<std::vector<int>> rings(max_hops + 1);
  rings[0] = {place};
  std::set<int> reached = {place};
  for (int hops = 1; hops <= max_hops; ++hops) {
    for (const int inner : rings[hops - 1]) {
      for (const int next : places[inner].neighbours) {
        if (reached.insert(next).second) rings[hops].push_back(next);
      }
    }
  }
  return rings;
}

std::string ThumbnailOf(const ColourImage& image) {
  constexpr int kLongerSide = 160;
  const int longer = std::max(image.width(), image.height());
  const auto side = [&](int pixels) { return std::max(pixels * kLongerSide / longer, 1); };
  return EncodeJpeg(Resized(image, side(image.width()), side(image.height())));
}

}  // namespace stillmap::places
