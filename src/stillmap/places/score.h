#pragma once

#include "stillmap/places/place_matcher.h"

namespace stillmap::places {

// Counts of queries. One that got "unknown" is wrong.
struct PlaceScore {
  void Add(const Answer& answer, int true_place, const Graph& graph) {
    const std::vector<int>& beside = graph.places[true_place].neighbours;
    const auto places = static_cast<double>(graph.places.size());
    ++queries;
    exact_by_chance += 1 / places;
    within_a_hop_by_chance += static_cast<double>(1 + beside.size()) / places;
    if (!answer.is_known) return;
    exact += answer.place == true_place ? 1 : 0;
    within_a_hop +=
        answer.place == true_place || std::ranges::count(beside, answer.place) > 0 ? 1 : 0;
  }

  double queries = 0;
  double exact = 0;
  double within_a_hop = 0;
  double exact_by_chance = 0;
  double within_a_hop_by_chance = 0;
};

}  // namespace stillmap::places
