#include "stillmap/labels/overlay.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/labels/canvas.h"
#include "stillmap/nn/letterbox.h"

namespace stillmap::labels {
namespace {

using Eigen::Array2f;

constexpr std::array<Rgb, 5> kPalette = {
    {{40, 220, 90}, {255, 200, 0}, {0, 220, 220}, {240, 110, 240}, {255, 140, 60}}};
// Smaller things get no limbs or caption, which would hide them.
constexpr float kLeastDetailedPixels = 48;

struct Zoom {
  Array2f corner;
  Array2f scale;

  Array2f operator()(const Array2f& in_image) const { return (in_image - corner) * scale; }
};

void TintMask(const MaskPatch& patch, const Zoom& zoom, const Rgb& colour, ColourImage& image) {
  const Array2f size(image.width(), image.height());
  const Array2f corner = patch.corner.cast<float>();
  const Eigen::Array2i low = zoom(corner).max(0).min(size).cast<int>();
  const Eigen::Array2i high = zoom(corner + Array2f(patch.pixels.width(), patch.pixels.height()))
                                  .ceil()
                                  .max(0)
                                  .min(size)
                                  .cast<int>();
  for (int y = low.y(); y < high.y(); ++y) {
    for (int x = low.x(); x < high.x(); ++x) {
      const Eigen::Array2i source =
          (zoom.corner + Array2f(x + 0.5F, y + 0.5F) / zoom.scale).floor().cast<int>();
      for (int i = 0; i < 3 && patch.Covers(source.x(), source.y()); ++i) {
        image(x, y)[i] = static_cast<std::uint8_t>((3 * image(x, y)[i] + colour[i]) / 4);
      }
    }
  }
}

void DrawKeypoints(const Label& label, const Category& category, const Zoom& zoom,
                   ColourImage& image) {
  const auto colour = [&](int i) {
    if (category.keypoints[i].starts_with("left")) return Rgb{70, 130, 255};
    return category.keypoints[i].starts_with("right") ? Rgb{255, 60, 60} : Rgb{255, 255, 120};
  };
  const auto place = [&](int i) { return zoom(label.keypoints[i].place.cast<float>()); };
  const auto is_shown = [&](int i) { return label.keypoints[i].flag > 0; };
  for (const auto& [from, to] : category.limbs) {
    if (is_shown(from) && is_shown(to)) DrawLine(place(from), place(to), 1, colour(to), image);
  }
  for (int i = 0; i < std::ssize(category.keypoints); ++i) {
    if (is_shown(i)) DrawLine(place(i), place(i), 3, colour(i), image);
  }
}

}  // namespace

ColourImage Resampled(const ColourImage& image, const Eigen::AlignedBox2f& part,
                      const Eigen::Array2i& size) {
  const Array2f step = part.sizes().array() / size.cast<float>();
  const Eigen::Array2i samples = step.ceil().max(1).cast<int>();
  ColourImage result(size.x(), size.y());
  for (int pixel = 0; pixel < result.size(); ++pixel) {
    const Eigen::Array2i own(pixel % size.x(), pixel / size.x());
    Eigen::Array4f sum = Eigen::Array4f::Zero();
    for (int sample = 0; sample < samples.prod(); ++sample) {
      const Eigen::Array2i index(sample % samples.x(), sample / samples.x());
      const Array2f at =
          part.min().array() +
          step * (own.cast<float>() + (index.cast<float>() + 0.5F) / samples.cast<float>());
      if ((at < 0).any() || at.x() > image.width() || at.y() > image.height()) continue;
      sum += ColourAt(image, {at.x(), image.width()}, {at.y(), image.height()});
    }
    const Eigen::Array4f mean = sum / samples.prod() + 0.5F;
    for (int i = 0; i < 3; ++i) result[pixel][i] = static_cast<std::uint8_t>(mean[i]);
  }
  return result;
}

ColourImage Overlaid(const ColourImage& image, const Eigen::AlignedBox2f& part,
                     const Eigen::Array2i& size, std::span<const Category> categories,
                     std::span<const Label> labels) {
  const Zoom zoom{part.min(), size.cast<float>() / part.sizes().array()};
  const bool is_whole =
      (zoom.scale == 1).all() && zoom.corner.isZero() && size.prod() == image.size();
  ColourImage result = is_whole ? image : Resampled(image, part, size);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    const Label& label = labels[i];
    const Rgb& colour = kPalette[i % kPalette.size()];
    if (label.mask) TintMask(PatchOf(*label.mask), zoom, colour, result);
    const Eigen::AlignedBox2f box(zoom(label.box().min()), zoom(label.box().max()));
    DrawBox(box, 1, colour, result);
    if (box.sizes().maxCoeff() < kLeastDetailedPixels) continue;
    const Category& category = *std::ranges::find(categories, label.category, &Category::id);
    if (!label.keypoints.empty()) DrawKeypoints(label, category, zoom, result);
    if (label.score == 1 && categories.size() == 1) continue;
    const std::string caption =
        Printable(category.name) + (label.score < 1 ? fmt::format(" {:.2f}", label.score) : "");
    DrawText(caption, (box.min() - Eigen::Vector2f(1, kLineHeight)).cwiseMax(0), 1, colour, result);
  }
  return result;
}

}  // namespace stillmap::labels
