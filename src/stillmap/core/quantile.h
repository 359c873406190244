#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace stillmap {

// The value that `share` of the others lie below. There must be one.
template <typename Value>
Value Quantile(std::vector<Value> values, double share) {
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, place);
  return *place;
}

template <typename Value>
Value Median(std::vector<Value> values) {
  return Quantile(std::move(values), 0.5);
}

// Up to `count` indices, spread evenly from the first of `size`.
inline std::vector<std::size_t> SpreadOver(std::size_t size, std::size_t count) {
  std::vector<std::size_t> places(std::min(size, count));
  for (std::size_t i = 0; i < places.size(); ++i) places[i] = i * size / places.size();
  return places;
}

// Between neighbours in a list of things with a `time`. There must be two.
template <typename Stamped>
auto UsualPeriodOf(const Stamped& list) {
  std::vector<decltype(list[0].time)> periods;
  for (std::size_t i = 1; i < list.size(); ++i) periods.push_back(list[i].time - list[i - 1].time);
  return Median(std::move(periods));
}

}  // namespace stillmap
