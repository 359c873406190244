#pragma once

#include <Eigen/Geometry>
#include <string>

#include "stillmap/core/image.h"

namespace stillmap::labels {

inline constexpr float kLineHeight = 11;

void DrawBox(const Eigen::AlignedBox2f& box, float width, const Rgb& colour, ColourImage& image);
void DrawLine(const Eigen::Vector2f& from, const Eigen::Vector2f& to, float width,
              const Rgb& colour, ColourImage& image);
// In ASCII, dark on its ground.
void DrawText(std::string text, const Eigen::Vector2f& corner, float scale, const Rgb& ground,
              ColourImage& image);

}  // namespace stillmap::labels
