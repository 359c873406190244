#include "stillmap/results/annotation.h"

#include "stillmap/labels/canvas.h"

namespace stillmap::results {
namespace {

using Eigen::Vector2f;
using labels::kLineHeight;
using people::Box;

constexpr Rgb kSeenColour = {40, 220, 90};
constexpr Rgb kHiddenColour = {255, 176, 0};
constexpr Rgb kOtherColour = {225, 225, 225};

}  // namespace

void Annotate(std::span<const people::Track> tracks, const people::Glance& glance,
              const std::string& caption, ColourImage& image) {
  const float scale = std::max(std::floor(image.height() / 500.F), 1.F);
  const auto mark = [&](const Box& box, int id, float width, const Rgb& colour) {
    labels::DrawBox(box, width, colour, image);
    const Vector2f corner = box.min() - Vector2f(width, scale * kLineHeight);
    labels::DrawText(std::to_string(id), corner.cwiseMax(0), scale, colour, image);
  };
  for (const people::Track& track : tracks) {
    if (track.now && &track != glance.target) mark(track.now->box, track.id, scale, kOtherColour);
  }
  if (glance.box && glance.target != nullptr) {
    mark(*glance.box, glance.target->id, 2 * scale,
         glance.target->now ? kSeenColour : kHiddenColour);
  }
  labels::DrawText(caption, {0, image.height() - 2 * scale * kLineHeight}, 2 * scale, kOtherColour,
                   image);
}

}  // namespace stillmap::results
