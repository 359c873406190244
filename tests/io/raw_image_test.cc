#include "stillmap/io/raw_image.h"

#include <opencv2/imgproc.hpp>

#include "support/checks.h"

namespace stillmap::test {
namespace {

// Away from the border, where OpenCV repeats pixels.
double DifferenceFromOpenCv(const char* encoding, int channels, int conversion) {
  cv::Mat samples(20, 30, CV_8UC(channels));
  cv::RNG(1).fill(samples, cv::RNG::UNIFORM, 0, 256);
  cv::Mat expected;
  cv::cvtColor(samples, expected, conversion);
  ColourImage image;
  DecodeRawColour({encoding, 30, 20, samples.step, false, {samples.ptr<char>(), 20 * samples.step}},
                  0, image);
  const cv::Rect inside(1, 1, 28, 18);
  return cv::norm(cv::Mat(20, 30, CV_8UC3, image.row(0))(inside), expected(inside), cv::NORM_INF);
}

TEST(RawImage, ConvertsAsOpenCvDoes) {
  EXPECT_LE(DifferenceFromOpenCv("yuv422", 2, cv::COLOR_YUV2RGB_UYVY), 1);
  EXPECT_LE(DifferenceFromOpenCv("yuv422_yuy2", 2, cv::COLOR_YUV2RGB_YUY2), 1);
  // OpenCV names a mosaic by its second row.
  EXPECT_EQ(DifferenceFromOpenCv("bayer_rggb8", 1, cv::COLOR_BayerBG2RGB), 0);
  EXPECT_EQ(DifferenceFromOpenCv("bayer_bggr8", 1, cv::COLOR_BayerRG2RGB), 0);
  EXPECT_EQ(DifferenceFromOpenCv("bayer_gbrg8", 1, cv::COLOR_BayerGR2RGB), 0);
  EXPECT_EQ(DifferenceFromOpenCv("bayer_grbg8", 1, cv::COLOR_BayerGB2RGB), 0);
  EXPECT_EQ(DifferenceFromOpenCv("bgra8", 4, cv::COLOR_BGRA2RGB), 0);
}

}  // namespace
}  // namespace stillmap::test
