#include "stillmap/io/huffman_packing.h"

#include <zlib.h>

#include <bit>

#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

// Returns the packed size.
std::size_t ExpectZlibRestores(const std::string& bytes) {
  const std::string packed = PackWithoutRepeats(bytes);
  std::string restored(bytes.size() + 1, '\0');
  uLongf size = restored.size();
  EXPECT_EQ(uncompress(reinterpret_cast<Bytef*>(restored.data()), &size,
                       reinterpret_cast<const Bytef*>(packed.data()), packed.size()),
            Z_OK);
  EXPECT_TRUE(restored.substr(0, size) == bytes);
  return packed.size();
}

TEST(HuffmanPacking, ZlibRestoresAnyLengthAndAnySpread) {
  Random random;
  std::string bytes;
  for (int size = 0; size < 40; ++size) {
    ExpectZlibRestores(bytes);
    bytes += static_cast<char>(random.Integer(0, 255));
  }
  // The sample sees nothing but zeros, so all else gets the longest codes.
  bytes.assign(200'000, '\0');
  for (std::size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<char>(i % 7 * 30);
  ExpectZlibRestores(bytes);
}

// Each value is half as common as the one before, which makes the deepest tree. Its entropy is 2.
TEST(HuffmanPacking, ComesCloseToTheEntropy) {
  Random random;
  std::string bytes(1'000'000, '\0');
  for (char& byte : bytes) {
    byte = static_cast<char>(std::countr_zero(static_cast<unsigned>(random.Integer(1, 1 << 30))));
  }
  EXPECT_NEAR(8.0 * static_cast<double>(ExpectZlibRestores(bytes)) / 1e6, 2, 0.08);
}

}  // namespace
}  // namespace stillmap::test
