#include "stillmap/visual/recognition/hamming_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stillmap/visual/recognition/hamming_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stillmap::HWY_NAMESPACE {

// Compiled for each target, since the oldest x86 has no instruction that counts bits.
void CountDifferences(const std::array<std::uint64_t, 4>& query,
                      const std::array<std::uint64_t, 4>* descriptors, std::size_t count,
                      int* distances) {
  for (std::size_t i = 0; i < count; ++i) {
    int sum = 0;
    for (int word = 0; word < 4; ++word) {
      sum += __builtin_popcountll(query[word] ^ descriptors[i][word]);
    }
    distances[i] = sum;
  }
}

}  // namespace stillmap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stillmap {

HWY_EXPORT(CountDifferences);

void HammingDistances(const std::array<std::uint64_t, 4>& query,
                      const std::array<std::uint64_t, 4>* descriptors, std::size_t count,
                      int* distances) {
  HWY_DYNAMIC_DISPATCH(CountDifferences)(query, descriptors, count, distances);
}

}  // namespace stillmap
#endif
