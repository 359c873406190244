#pragma once

#include <Eigen/Core>
#include <span>
#include <string>
#include <vector>

#include "stillmap/core/image.h"

namespace stillmap::labels {

// The part of a mask that lies in its box. It is not 0 on the thing.
struct MaskPatch {
  Eigen::Vector2i corner = Eigen::Vector2i::Zero();
  GreyImage pixels{};

  bool Covers(int x, int y) const {
    x -= corner.x();
    y -= corner.y();
    return pixels.Contains(x, y) && pixels(x, y) != 0;
  }
};

// A mask as COCO stores it: lengths of pixels that are off and on in turn, column by column.
struct Runs {
  int width = 0;
  int height = 0;
  std::vector<std::uint32_t> lengths{};
};

// Its corners, along pixel borders.
using Polygon = std::vector<Eigen::Vector2d>;

Runs RunsOf(const MaskPatch& patch, int width, int height);
// Their union, with the pixels that COCO's tools give it. Corners must be near the image.
Runs RunsOf(std::span<const Polygon> polygons, int width, int height);
MaskPatch PatchOf(const Runs& runs);

std::int64_t AreaOf(const Runs& runs);
// They must have one size.
std::int64_t CommonArea(const Runs& a, const Runs& b);

// COCO's text. Unpacking throws InputError with the cause alone, and leaves the sum unchecked.
std::string Packed(std::span<const std::uint32_t> lengths);
std::vector<std::uint32_t> Unpacked(std::string_view text);

}  // namespace stillmap::labels
