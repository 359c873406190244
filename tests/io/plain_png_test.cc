#include "stillmap/io/plain_png.h"

#include <spng.h>

#include <memory>

#include "stillmap/io/image_file.h"
#include "support/checks.h"
#include "support/random.h"
#include "support/simd_targets.h"

namespace stillmap::test {
namespace {

// libspng is the independent encoder.
std::string EncodedBySpng(spng_ihdr header, const std::vector<std::uint8_t>& samples, int filters) {
  const std::unique_ptr<spng_ctx, decltype(&spng_ctx_free)> context(spng_ctx_new(SPNG_CTX_ENCODER),
                                                                    &spng_ctx_free);
  spng_set_ihdr(context.get(), &header);
  spng_set_option(context.get(), SPNG_ENCODE_TO_BUFFER, 1);
  spng_set_option(context.get(), SPNG_FILTER_CHOICE, filters);
  int error = spng_encode_image(context.get(), samples.data(), samples.size(), SPNG_FMT_PNG,
                                SPNG_ENCODE_FINALIZE);
  EXPECT_EQ(error, 0);
  std::size_t size = 0;
  const std::unique_ptr<void, decltype(&std::free)> bytes(
      spng_get_png_buffer(context.get(), &size, &error), &std::free);
  return {static_cast<const char*>(bytes.get()), size};
}

// Stretches of few values give Paeth's filter its ties, and those of all values its overflows.
std::vector<std::uint8_t> MixedSamples(std::size_t count, Random& random) {
  std::vector<std::uint8_t> samples(count);
  for (std::size_t i = 0; i < count; ++i) samples[i] = random.Integer(0, i / 97 % 2 == 0 ? 255 : 4);
  return samples;
}

void ExpectExactPixels(int colour_type, int pixel_bytes, int filters, Random& random) {
  const std::uint32_t width = random.Integer(1, 40);
  const std::uint32_t height = random.Integer(1, 14);
  const std::vector<std::uint8_t> samples = MixedSamples(width * height * pixel_bytes, random);
  const bool is_depth = pixel_bytes == 2;
  const std::string file =
      EncodedBySpng({width, height, static_cast<std::uint8_t>(is_depth ? 16 : 8),
                     static_cast<std::uint8_t>(colour_type), 0, 0, 0},
                    samples, filters);
  ColourImage expected_colour(static_cast<int>(width), static_cast<int>(height));
  DepthImage expected_depth(expected_colour.width(), expected_colour.height());
  for (int i = 0; i < expected_colour.size(); ++i) {
    const auto sample = [&](int byte) { return samples[i * pixel_bytes + byte % pixel_bytes]; };
    expected_colour[i] = {sample(0), sample(1), sample(2)};
    expected_depth[i] = sample(0) + 256 * sample(1);
  }
  ForEachSimdTarget([&] {
    ColourImage colour;
    DepthImage depth;
    EXPECT_EQ(DecodePlainPng(file, colour), !is_depth);
    EXPECT_EQ(DecodePlainPng(file, depth), is_depth);
    EXPECT_TRUE(is_depth ? depth == expected_depth : colour == expected_colour)
        << width << "x" << height << ", " << pixel_bytes << " bytes, filters " << filters;
  });
}

TEST(PlainPng, RestoresEveryKindUnderEveryFilter) {
  Random random;
  for (const int filters :
       {SPNG_FILTER_CHOICE_NONE, SPNG_FILTER_CHOICE_SUB, SPNG_FILTER_CHOICE_UP,
        SPNG_FILTER_CHOICE_AVG, SPNG_FILTER_CHOICE_PAETH, SPNG_FILTER_CHOICE_ALL}) {
    for (int i = 0; i < 12; ++i) {
      ExpectExactPixels(SPNG_COLOR_TYPE_GRAYSCALE, 1, filters, random);
      ExpectExactPixels(SPNG_COLOR_TYPE_GRAYSCALE, 2, filters, random);
      ExpectExactPixels(SPNG_COLOR_TYPE_TRUECOLOR, 3, filters, random);
      ExpectExactPixels(SPNG_COLOR_TYPE_TRUECOLOR_ALPHA, 4, filters, random);
    }
  }
}

TEST(PlainPng, LeavesInterlacedAndDamagedFilesToTheLibrary) {
  Random random;
  const std::vector<std::uint8_t> samples = MixedSamples(std::size_t{9} * 9 * 3, random);
  spng_ihdr header{9, 9, 8, SPNG_COLOR_TYPE_TRUECOLOR, 0, 0, 0};
  const std::string sound = EncodedBySpng(header, samples, SPNG_FILTER_CHOICE_ALL);
  header.interlace_method = 1;
  const std::string interlaced = EncodedBySpng(header, samples, SPNG_FILTER_CHOICE_ALL);
  ColourImage plain;
  ColourImage other;
  ASSERT_TRUE(DecodePlainPng(sound, plain));
  EXPECT_FALSE(DecodePlainPng(interlaced, other));
  DecodeColour(interlaced, 0, other);
  EXPECT_TRUE(other == plain);
  for (std::size_t i = 0; i < sound.size(); ++i) {
    std::string damaged = sound;
    damaged[i] ^= 0x10;
    EXPECT_FALSE(DecodePlainPng(damaged, other)) << i;
    EXPECT_FALSE(DecodePlainPng(sound.substr(0, i), other)) << i;
  }
}

}  // namespace
}  // namespace stillmap::test
