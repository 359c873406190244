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

}  // namespace stillmap
