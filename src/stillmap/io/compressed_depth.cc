#include "stillmap/io/compressed_depth.h"

#include <algorithm>

#include "stillmap/core/text.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/image_file.h"

namespace stillmap {
namespace {

// Wilson's run-length and variable-length code (2017). Numbers come three bits to a nibble, lowest
// first, and the nibbles fill 32-bit words from the top.
class RvlNumbers {
 public:
  explicit RvlNumbers(ByteCursor& cursor) : cursor_(cursor) {}

  std::uint32_t Take() {
    std::uint32_t number = 0;
    for (int bits = 0; bits < 30; bits += 3) {
      if (left_ == 0) word_ = cursor_.Take<std::uint32_t>();
      left_ = (left_ + 7) % 8;
      const std::uint32_t nibble = word_ >> (4 * left_);
      number |= (nibble & 7) << bits;
      if ((nibble & 8) == 0) return number;
    }
    throw FormatError("its RVL data is damaged");
  }

 private:
  ByteCursor& cursor_;
  std::uint32_t word_ = 0;
  int left_ = 0;
};

void DecodeRvl(ByteCursor cursor, DepthImage& image) {
  const auto width = cursor.Take<std::uint32_t>();
  const auto height = cursor.Take<std::uint32_t>();
  RequireSizeWithinLimit(width, height);
  if (width == 0 || height == 0) throw FormatError("it holds no image");
  image.Assign(static_cast<int>(width), static_cast<int>(height), 0);
  RvlNumbers numbers(cursor);
  std::uint16_t previous = 0;
  for (std::span<std::uint16_t> rest = image.pixels(); !rest.empty();) {
    const std::size_t zeros = numbers.Take();
    const std::size_t measured = numbers.Take();
    if (zeros + measured > rest.size()) throw FormatError("its RVL data is damaged");
    for (std::uint16_t& pixel : rest.subspan(zeros, measured)) {
      const std::uint32_t zigzag = numbers.Take();
      previous += zigzag % 2 == 0 ? zigzag / 2 : ~(zigzag / 2);
      pixel = previous;
    }
    rest = rest.subspan(zeros + measured);
  }
}

}  // namespace

void DecodeCompressedDepth(std::string_view format, std::string_view data, StoredDepth& depth) {
  depth.is_real = false;
  if (!Contains(format, "compressedDepth") || data.starts_with("\x89PNG")) {
    return DecodeDepth(data, depth.whole);
  }
  ByteCursor cursor(data);
  cursor.Take<std::int32_t>();  // The method, of which there is one.
  const auto numerator = cursor.Take<float>();
  const auto offset = cursor.Take<float>();
  if (Contains(format, "rvl")) {
    DecodeRvl(cursor, depth.whole);
  } else {
    DecodeDepth(cursor.rest(), depth.whole);
  }
  // Reals are stored as a linear function of inverse depth.
  depth.is_real = format.starts_with("32FC1");
  if (!depth.is_real) return;
  depth.real.Resize(depth.whole.width(), depth.whole.height());
  std::ranges::transform(depth.whole.pixels(), depth.real.pixels().begin(), [&](float stored) {
    return stored > 0 && stored != offset ? numerator / (stored - offset) : 0;
  });
}

}  // namespace stillmap
