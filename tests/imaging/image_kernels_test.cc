#include "stillmap/imaging/image_kernels.h"

#include <opencv2/core.hpp>

#include "support/checks.h"
#include "support/random.h"
#include "support/simd_targets.h"

namespace stillmap::test {
namespace {

// Widths on both sides of every vector length.
constexpr std::array kWidths = {7, 16, 33, 64, 131, 258};
constexpr int kHeight = 13;

GreyImage RandomGrey(int width) {
  Random random(width);
  GreyImage image(width, kHeight);
  for (std::uint8_t& pixel : image.pixels()) pixel = random.Integer(0, 255);
  return image;
}

TEST(ImageKernels, GreyMatchesThePlainFormula) {
  Random random;
  for (const int width : kWidths) {
    ColourImage colour(width, kHeight, {255, 255, 255});
    GreyImage expected(width, kHeight, 255);
    for (int i = 1; i < colour.size(); ++i) {
      for (std::uint8_t& channel : colour[i]) channel = random.Integer(0, 255);
      expected[i] = (77 * colour[i][0] + 150 * colour[i][1] + 29 * colour[i][2] + 128) / 256;
    }
    ForEachSimdTarget([&] {
      GreyImage grey;
      ConvertToGrey(colour, grey);
      EXPECT_TRUE(grey == expected) << width;
    });
  }
}

TEST(ImageKernels, HalvingMatchesThePlainMean) {
  for (const int width : kWidths) {
    const GreyImage image = RandomGrey(width);
    GreyImage expected(width / 2, kHeight / 2);
    for (int i = 0; i < expected.size(); ++i) {
      const int x = 2 * (i % expected.width());
      const int y = 2 * (i / expected.width());
      expected[i] = (image(x, y) + image(x + 1, y) + image(x, y + 1) + image(x + 1, y + 1) + 2) / 4;
    }
    ForEachSimdTarget([&] {
      GreyImage half;
      Halve(image, half);
      EXPECT_TRUE(half == expected) << width;
    });
  }
}

double PlainCornerStrength(const GreyImage& image, int x, int y) {
  if (!image.Contains(x - kCornerBorder, y - kCornerBorder) ||
      !image.Contains(x + kCornerBorder, y + kCornerBorder)) {
    return 0;
  }
  cv::Matx22d tensor = cv::Matx22d::zeros();
  for (int v = y - kCornerWindow / 2; v <= y + kCornerWindow / 2; ++v) {
    for (int u = x - kCornerWindow / 2; u <= x + kCornerWindow / 2; ++u) {
      const cv::Vec2d slope((image(u + 1, v) - image(u - 1, v)) / 2.0,
                            (image(u, v + 1) - image(u, v - 1)) / 2.0);
      tensor += slope * slope.t() * (1.0 / (kCornerWindow * kCornerWindow));
    }
  }
  cv::Vec2d eigenvalues;
  cv::eigen(tensor, eigenvalues);
  return eigenvalues[1];
}

TEST(ImageKernels, CornerStrengthMatchesThePlainEigenvalue) {
  for (const int width : kWidths) {
    const GreyImage image = RandomGrey(width);
    ForEachSimdTarget([&] {
      CornerStrength kernel;
      const Image<float>& strength = kernel.Compute(image);
      for (int i = 0; i < image.size(); ++i) {
        ASSERT_NEAR(strength[i], PlainCornerStrength(image, i % width, i / width), 0.01) << width;
      }
    });
  }
}

}  // namespace
}  // namespace stillmap::test
