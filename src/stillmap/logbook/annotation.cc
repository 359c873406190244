#include "stillmap/logbook/annotation.h"

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-function"
#include <stb_easy_font.h>
#pragma GCC diagnostic pop

namespace stillmap::logbook {
namespace {

using Eigen::Vector2f;
using people::Box;

constexpr Rgb kSeenColour = {40, 220, 90};
constexpr Rgb kHiddenColour = {255, 176, 0};
constexpr Rgb kOtherColour = {225, 225, 225};
constexpr Rgb kInk = {15, 15, 15};
constexpr float kLineHeight = 11;

void Paint(const Box& box, const Rgb& colour, ColourImage& image) {
  const Eigen::Array2f size(image.width(), image.height());
  const Eigen::Array2i low = box.min().array().max(0).min(size).round().cast<int>();
  const Eigen::Array2i high = box.max().array().max(0).min(size).round().cast<int>();
  for (int y = low.y(); y < high.y(); ++y) {
    for (int x = low.x(); x < high.x(); ++x) image(x, y) = colour;
  }
}

void Outline(const Box& box, float width, const Rgb& colour, ColourImage& image) {
  const Vector2f rim = Vector2f::Constant(width);
  Paint({box.min() - rim, Vector2f(box.max().x() + width, box.min().y())}, colour, image);
  Paint({box.min() - rim, Vector2f(box.min().x(), box.max().y() + width)}, colour, image);
  Paint({Vector2f(box.min().x(), box.max().y()), box.max() + rim}, colour, image);
  Paint({Vector2f(box.max().x(), box.min().y()), box.max() + rim}, colour, image);
}

void Label(std::string text, const Vector2f& corner, float scale, const Rgb& ground,
           ColourImage& image) {
  // As the font gives them, four for each stroke.
  struct Vertex {
    float x, y, z;
    std::uint32_t colour;
  };
  constexpr std::size_t kVerticesPerLetter = 64;
  const Vector2f size(stb_easy_font_width(text.data()) + 3, kLineHeight);
  Paint({corner, corner + scale * size}, ground, image);
  std::vector<Vertex> vertices(kVerticesPerLetter * text.size());
  const int strokes = stb_easy_font_print(2, 1, text.data(), nullptr, vertices.data(),
                                          static_cast<int>(vertices.size() * sizeof(Vertex)));
  const auto at = [&](int i) -> Vector2f {
    return corner + scale * Vector2f(vertices[i].x, vertices[i].y);
  };
  for (int i = 0; i < strokes; ++i) Paint({at(4 * i), at(4 * i + 2)}, kInk, image);
}

}  // namespace

void Annotate(std::span<const people::Track> tracks, const people::Glance& glance,
              const std::string& caption, ColourImage& image) {
  const float scale = std::max(std::floor(image.height() / 500.F), 1.F);
  const auto mark = [&](const Box& box, int id, float width, const Rgb& colour) {
    Outline(box, width, colour, image);
    const Vector2f corner = box.min() - Vector2f(width, scale * kLineHeight);
    Label(std::to_string(id), corner.cwiseMax(0), scale, colour, image);
  };
  for (const people::Track& track : tracks) {
    if (track.now && &track != glance.target) mark(track.now->box, track.id, scale, kOtherColour);
  }
  if (glance.box && glance.target != nullptr) {
    mark(*glance.box, glance.target->id, 2 * scale,
         glance.target->now ? kSeenColour : kHiddenColour);
  }
  Label(caption, {0, image.height() - 2 * scale * kLineHeight}, 2 * scale, kOtherColour, image);
}

}  // namespace stillmap::logbook
