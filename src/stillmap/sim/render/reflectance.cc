#include "stillmap/sim/render/reflectance.h"

#include <array>

namespace stillmap::sim {
namespace {

constexpr float kMinRoughness = 0.08F;
constexpr float kMinCosine = 0.01F;
constexpr int kTableSide = 24;

float Schlick(float cosine) {
  const float rest = 1 - std::clamp(cosine, 0.F, 1.F);
  return rest * rest * rest * rest * rest;
}

// Smith's share of the microfacets that are seen from a direction.
float Unmasked(float cosine, float alpha) {
  return 2 * cosine / (cosine + std::sqrt(alpha * alpha + (1 - alpha * alpha) * cosine * cosine));
}

// A microfacet among those that the eye sees, after Dupuy and Benyoub (2023).
Vector3f VisibleFacet(const Vector3f& to_eye, float alpha, float first, float second) {
  const Vector3f stretch(alpha, alpha, 1);
  const Vector3f eye = to_eye.cwiseProduct(stretch).normalized();
  const float z = (1 - second) * (1 + eye.z()) - eye.z();
  const Vector3f on_cap =
      AtHeight(std::sqrt(std::max(1 - z * z, 0.F)) * Heading(2 * kPiF * first), z);
  return (on_cap + eye).cwiseProduct(stretch).normalized();
}

// What the layer reflects in one bounce: in all, and weighted by Schlick's factor.
Vector2f IntegrateLayer(float cosine, float alpha) {
  constexpr int kSamples = 1024;
  const Vector3f to_eye(std::sqrt(1 - cosine * cosine), 0, cosine);
  Vector2f sum = Vector2f::Zero();
  for (int i = 0; i < kSamples; ++i) {
    const Vector3f facet =
        VisibleFacet(to_eye, alpha, std::fmod(i * 0.618034F, 1.F), (i + 0.5F) / kSamples);
    const float up = 2 * facet.dot(to_eye) * facet.z() - cosine;
    if (up > 0) sum += Unmasked(up, alpha) * Vector2f(1, Schlick(facet.dot(to_eye)));
  }
  return sum / kSamples;
}

// The table runs over the root of the cosine, since most changes at grazing angles.
Vector2f LayerAlbedo(float cosine, float roughness) {
  static const auto table = [] {
    std::array<std::array<Vector2f, kTableSide + 1>, kTableSide + 1> values;
    for (int r = 0; r <= kTableSide; ++r) {
      for (int c = 0; c <= kTableSide; ++c) {
        const auto square = [](int step) {
          return std::max(static_cast<float>(step * step) / (kTableSide * kTableSide), 1e-3F);
        };
        values[r][c] = IntegrateLayer(square(c), square(r));
      }
    }
    return values;
  }();
  const float x = std::sqrt(cosine) * kTableSide;
  const float y = roughness * kTableSide;
  const int c = std::min(static_cast<int>(x), kTableSide - 1);
  const int r = std::min(static_cast<int>(y), kTableSide - 1);
  const auto along = [&](int row) -> Vector2f {
    return table[row][c] + (x - c) * (table[row][c + 1] - table[row][c]);
  };
  return along(r) + (y - r) * (along(r + 1) - along(r));
}

}  // namespace

Reflectance::Reflectance(const Colour& albedo, float roughness, float metalness,
                         const Vector3f& normal, const Vector3f& to_eye) {
  const Vector3f tangent = normal.unitOrthogonal();
  world_from_local_ << tangent, normal.cross(tangent), normal;
  to_eye_ = world_from_local_.transpose() * to_eye;
  to_eye_.z() = std::max(to_eye_.z(), kMinCosine);
  to_eye_.normalize();
  roughness = std::clamp(roughness, kMinRoughness, 1.F);
  alpha_ = roughness * roughness;
  head_on_ = (1 - metalness) * kDielectricReflectance + metalness * albedo;

  // Turquin's (2019) compensation for multiple scattering.
  const Vector2f single = LayerAlbedo(std::min(to_eye_.z(), 1.F), roughness);
  boost_ = 1 + head_on_ * (1 / single[0] - 1);
  const Colour layer = boost_ * (head_on_ * single[0] + (1 - head_on_) * single[1]);
  base_ = metalness < 1 ? Colour(albedo * (1 - layer).max(0)) : Colour::Zero();
  if (metalness > 0 && metalness < 1) base_ *= ((1 - metalness) / (1 - metalness * albedo));
  layer_chance_ = (layer.sum() + 1e-6F) / (layer.sum() + base_.sum() + 1e-6F);
}

Colour Reflectance::LayerTint(float half_cosine) const {
  return boost_ * (head_on_ + (1 - head_on_) * Schlick(half_cosine));
}

Colour Reflectance::Response(const Vector3f& to_light) const {
  const Vector3f light = world_from_local_.transpose() * to_light;
  if (light.z() <= 0) return Colour::Zero();
  const Vector3f half = (light + to_eye_).normalized();
  const float spread = half.head<2>().squaredNorm() + alpha_ * alpha_ * half.z() * half.z();
  const float facets = alpha_ * alpha_ / (spread * spread);
  const float seen = Unmasked(light.z(), alpha_) * Unmasked(to_eye_.z(), alpha_);
  return base_ * light.z() + LayerTint(half.dot(light)) * (facets * seen / (4 * to_eye_.z()));
}

Colour Reflectance::Sample(Random& random, Vector3f& to_light) const {
  const float first = random.Unit();
  const float second = random.Unit();
  if (!random.Chance(layer_chance_)) {
    to_light = world_from_local_ *
               AtHeight(std::sqrt(second) * Heading(2 * kPiF * first), std::sqrt(1 - second));
    return base_ / (1 - layer_chance_);
  }
  const Vector3f facet = VisibleFacet(to_eye_, alpha_, first, second);
  const Vector3f light = 2 * facet.dot(to_eye_) * facet - to_eye_;
  to_light = world_from_local_ * light;
  if (light.z() <= 0) return Colour::Zero();
  return LayerTint(facet.dot(to_eye_)) * (Unmasked(light.z(), alpha_) / layer_chance_);
}

float PaneReflectance(float cosine) {
  const float face = kDielectricReflectance + (1 - kDielectricReflectance) * Schlick(cosine);
  return 2 * face / (1 + face);
}

}  // namespace stillmap::sim
