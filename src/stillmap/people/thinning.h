#pragma once

#include <vector>

namespace stillmap::people {

// When it is full, every other value goes, so that old ones thin out and are not all lost.
template <typename Value>
void AddThinning(const Value& value, std::size_t most, std::vector<Value>& values) {
  if (values.size() == most) {
    for (std::size_t i = 1; 2 * i < values.size(); ++i) values[i] = std::move(values[2 * i]);
    values.resize(values.size() / 2);
  }
  values.push_back(value);
}

}  // namespace stillmap::people
