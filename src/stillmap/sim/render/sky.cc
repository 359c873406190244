#include "stillmap/sim/render/sky.h"

#include "stillmap/sim/assets/patterns.h"

namespace stillmap::sim {
namespace {

Vector3f DirectionOf(int pixel, const Image<Colour>& image) {
  const int row = pixel / image.width();
  const float from_zenith = kPiF * (row + 0.5F) / image.height();
  const float azimuth = kPiF - 2 * kPiF * (pixel % image.width() + 0.5F) / image.width();
  return AtHeight(std::sin(from_zenith) * Heading(azimuth), std::cos(from_zenith));
}

Colour ColourTowards(const Image<Colour>& image, const Vector3f& direction) {
  const float x = (kPiF - AngleOf(direction.head<2>())) / (2 * kPiF) * image.width() - 0.5F;
  const float y = std::acos(std::clamp(direction.z(), -1.F, 1.F)) / kPiF * image.height() - 0.5F;
  const int left = FloorToInt(x);
  const int top = FloorToInt(y);
  const auto along = [&](int row) -> Colour {
    const Colour* line = image.row(std::clamp(row, 0, image.height() - 1));
    const Colour& first = line[(left + image.width()) % image.width()];
    return first + (x - left) * (line[(left + 1) % image.width()] - first);
  };
  return along(top) + (y - top) * (along(top + 1) - along(top));
}

}  // namespace

Panorama::Panorama(const Image<Colour>& photograph) : image(photograph) {
  // Whatever outshines the typical sky by this much is taken for the sun.
  constexpr float kSunContrast = 30;
  std::vector<float> upper(std::max(image.size() / 2, 1));
  for (std::size_t i = 0; i < upper.size(); ++i) upper[i] = Luminance(image[static_cast<int>(i)]);
  std::ranges::sort(upper);
  const float ceiling = kSunContrast * upper[upper.size() / 2];

  Vector3f weighted = Vector3f::Zero();
  float upper_angle = 0;
  for (int i = 0; i < image.size(); ++i) {
    const Vector3f direction = DirectionOf(i, image);
    const float solid_angle = 2 * kPiF * kPiF * direction.head<2>().norm() / image.size();
    const Colour excess = (image[i] - ceiling).max(0);
    image[i] = image[i].min(ceiling);
    sun += excess * solid_angle / kPiF;
    weighted += Luminance(excess) * solid_angle * direction;
    if (direction.z() < 0) continue;
    mean += image[i] * solid_angle;
    upper_angle += solid_angle;
  }
  if (upper_angle > 0) mean /= upper_angle;
  if (weighted.norm() > 0) to_sun = weighted.normalized();
}

Sky::Sky(double time_of_day, float power, const Panorama* panorama)
    : panorama_(panorama), power_(power) {
  if (panorama != nullptr) {
    mean_ = power * panorama->mean;
    sun_ = power * panorama->sun;
    to_sun_ = panorama->to_sun;
    return;
  }
  // The sun rises on +x at 6 h, and stands 60 degrees high over -y at noon.
  const auto hour_angle = static_cast<float>((time_of_day / 3600 - 6) * kPi / 12);
  to_sun_ = {std::cos(hour_angle), -0.5F * std::sin(hour_angle), 0.866F * std::sin(hour_angle)};
  const float day = power * (0.01F + 0.99F * SmoothStep(-0.2F, 0.3F, to_sun_.z()));
  const float high = SmoothStep(0, 0.45F, to_sun_.z());
  const Colour sunlight(1, 0.55F + 0.4F * high, 0.25F + 0.6F * high);
  sun_ = 1.1F * power * SmoothStep(0, 0.12F, to_sun_.z()) * sunlight;
  zenith_ = day * Colour(0.16F, 0.32F, 0.68F);
  horizon_ = day * Colour(0.68F, 0.72F, 0.78F) * (0.5F + 0.5F * sunlight);
  mean_ = (zenith_ + horizon_) / 2;
}

Colour Sky::Radiance(const Vector3f& direction) const {
  if (panorama_ != nullptr) return power_ * ColourTowards(panorama_->image, direction);
  const float up = std::max(direction.z(), 0.F);
  const Colour clear = horizon_ + std::sqrt(up) * (zenith_ - horizon_);
  const Vector2f on_layer = 1.6F * direction.head<2>() / (up + 0.15F);
  const float density = Noise(on_layer, 256, 1) + 0.5F * Noise(2.7F * on_layer, 256, 2) +
                        0.2F * Noise(7.3F * on_layer, 256, 3);
  return clear +
         SmoothStep(0.15F, 0.9F, density) * SmoothStep(0, 0.15F, up) * (1.2F * horizon_ - clear);
}

}  // namespace stillmap::sim
