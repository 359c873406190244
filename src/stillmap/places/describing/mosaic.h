#pragma once

#include <Eigen/Geometry>

#include "stillmap/core/image.h"

// An image at three sizes in one square, so that a backbone takes all three in one run.
namespace stillmap::places {

inline constexpr int kMosaicSide = 640;

struct Tile {
  int left;
  int top;
  int width;
  int height;

  // A spot goes from 0 to 1 along each side of the image.
  Eigen::Vector2f PixelOf(const Eigen::Vector2f& spot) const {
    return {left + spot.x() * width, top + spot.y() * height};
  }
  Eigen::Vector2f SpotOf(const Eigen::Vector2f& pixel) const {
    return {(pixel.x() - left) / width, (pixel.y() - top) / height};
  }
};

inline constexpr std::array<Tile, 3> kTiles{
    {{0, 0, 640, 384}, {0, 384, 384, 256}, {384, 384, 256, 160}}};

// Stretched, by a triangular filter that is as wide as the larger of the two pixels.
ColourImage Resized(const ColourImage& image, int width, int height);

ColourImage MosaicOf(const ColourImage& image);

}  // namespace stillmap::places
