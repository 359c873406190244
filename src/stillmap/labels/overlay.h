#pragma once

#include "stillmap/labels/label_set.h"

namespace stillmap::labels {

// A part of an image, enlarged or shrunk to a size. Beyond the image it is black.
ColourImage Resampled(const ColourImage& image, const Eigen::AlignedBox2f& part,
                      const Eigen::Array2i& size);

// Likewise, with the labels' boxes, masks and keypoints. Left limbs are blue, and right ones red.
ColourImage Overlaid(const ColourImage& image, const Eigen::AlignedBox2f& part,
                     const Eigen::Array2i& size, std::span<const Category> categories,
                     std::span<const Label> labels);

}  // namespace stillmap::labels
