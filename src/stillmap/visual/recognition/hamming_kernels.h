#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace stillmap {

// The number of bits in which `query` differs from each of `count` descriptors.
void HammingDistances(const std::array<std::uint64_t, 4>& query,
                      const std::array<std::uint64_t, 4>* descriptors, std::size_t count,
                      int* distances);

}  // namespace stillmap
