#include "stillmap/labels/canvas.h"

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-function"
#include <stb_easy_font.h>
#pragma GCC diagnostic pop

namespace stillmap::labels {
namespace {

// Places are along pixel borders, and may lie beyond the image.
void FillBox(const Eigen::AlignedBox2f& box, const Rgb& colour, ColourImage& image) {
  const Eigen::Array2f size(image.width(), image.height());
  const Eigen::Array2i low = box.min().array().max(0).min(size).round().cast<int>();
  const Eigen::Array2i high = box.max().array().max(0).min(size).round().cast<int>();
  for (int y = low.y(); y < high.y(); ++y) {
    for (int x = low.x(); x < high.x(); ++x) image(x, y) = colour;
  }
}

}  // namespace

using Eigen::Vector2f;

void DrawBox(const Eigen::AlignedBox2f& box, float width, const Rgb& colour, ColourImage& image) {
  const Vector2f rim = Vector2f::Constant(width);
  FillBox({box.min() - rim, Vector2f(box.max().x() + width, box.min().y())}, colour, image);
  FillBox({box.min() - rim, Vector2f(box.min().x(), box.max().y() + width)}, colour, image);
  FillBox({Vector2f(box.min().x(), box.max().y()), box.max() + rim}, colour, image);
  FillBox({Vector2f(box.max().x(), box.min().y()), box.max() + rim}, colour, image);
}

void DrawText(std::string text, const Vector2f& corner, float scale, const Rgb& ground,
              ColourImage& image) {
  constexpr Rgb kInk = {15, 15, 15};
  // As the font gives them, four for each stroke.
  struct Vertex {
    float x, y, z;
    std::uint32_t colour;
  };
  constexpr std::size_t kVerticesPerLetter = 64;
  const Vector2f size(stb_easy_font_width(text.data()) + 3, kLineHeight);
  FillBox({corner, corner + scale * size}, ground, image);
  std::vector<Vertex> vertices(kVerticesPerLetter * text.size());
  const int strokes = stb_easy_font_print(2, 1, text.data(), nullptr, vertices.data(),
                                          static_cast<int>(vertices.size() * sizeof(Vertex)));
  const auto at = [&](int i) -> Vector2f {
    return corner + scale * Vector2f(vertices[i].x, vertices[i].y);
  };
  for (int i = 0; i < strokes; ++i) FillBox({at(4 * i), at(4 * i + 2)}, kInk, image);
}

void DrawLine(const Vector2f& from, const Vector2f& to, float width, const Rgb& colour,
              ColourImage& image) {
  const int steps =
      static_cast<int>(std::min<float>((to - from).norm(), image.width() + image.height())) + 1;
  for (int step = 0; step <= steps; ++step) {
    const Eigen::Array2f at = from + (to - from) * step / steps;
    FillBox({at - width / 2, at + width / 2}, colour, image);
  }
}

}  // namespace stillmap::labels
