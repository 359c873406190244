#include "stillmap/sim/scene/material.h"

#include <array>

#include "stillmap/sim/scene/random.h"

namespace stillmap::sim {
namespace {

std::uint64_t CellBits(int column, int row, const Material& material) {
  const std::uint64_t salt = std::bit_cast<std::uint32_t>(material.map_offset.x());
  return Mix(column * kGoldenGamma + row * 0xD1B54A32D192ED03 + salt);
}

// Three numbers from -1 to 1, and a fourth that fills the register.
Eigen::Array4f Unpack(std::uint64_t bits) {
  const auto part = [bits](int shift) { return static_cast<int>((bits >> shift) & 0xFFFF); };
  return Eigen::Array4i(part(0), part(16), part(32), part(48)).cast<float>() * (1.F / 32768) - 1;
}

// The share of a pixel that lies on a joint, from the distance to the joint's middle.
float JointCover(float distance, float joint_width, float period, float footprint) {
  if (footprint >= period) return joint_width / period;
  const float overlap = (joint_width + footprint) / 2 - distance;
  return std::clamp(overlap, 0.F, std::min(joint_width, footprint)) / footprint;
}

void Pave(const Material& material, const Vector2f& uv, float footprint, MapLookup& lookup) {
  const Paving& paving = material.paving;
  const float v = uv.y() / paving.size.y();
  const int row = FloorToInt(v);
  const float u = uv.x() / paving.size.x() + paving.stagger * row;
  const int column = FloorToInt(u);
  const float to_end = std::min(u - column, column + 1 - u) * paving.size.x();
  const float to_side = std::min(v - row, row + 1 - v) * paving.size.y();

  const Eigen::Array4f piece = Unpack(CellBits(column, row, material));
  lookup.uv += piece.head<2>().matrix();
  // Neighbours meet at the mean shade, so that their border is filtered too.
  const float inside = std::min(2 * std::min(to_end, to_side) / footprint, 1.F);
  const float joint = std::max(JointCover(to_end, paving.joint_width, paving.size.x(), footprint),
                               JointCover(to_side, paving.joint_width, paving.size.y(), footprint));
  lookup.shade *= (1 + paving.shade_spread * piece[2] * inside) *  //
                  (1 + (paving.joint_shade - 1) * joint);
}

// The field has no period in common with the maps, so together they never repeat.
constexpr int kFieldSide = 32;
const auto kMottleField = [] {
  std::array<Eigen::Array4f, std::size_t{kFieldSide} * kFieldSide> field;
  for (std::size_t i = 0; i < field.size(); ++i) field[i] = Unpack(Hash(0, i));
  return field;
}();

void Mottle(const Material& material, MapLookup& lookup) {
  constexpr float kCellsPerRepeat = std::numbers::sqrt2_v<float>;
  constexpr float kBendInRepeats = 0.12F;
  const Vector2f place = lookup.uv * kCellsPerRepeat;
  const int column = FloorToInt(place.x());
  const int row = FloorToInt(place.y());
  const auto ease = [](float t) { return t * t * (3 - 2 * t); };
  const float across = ease(place.x() - column);
  const auto along = [&](int y) -> Eigen::Array4f {
    const Eigen::Array4f* line = &kMottleField[(y & (kFieldSide - 1)) * kFieldSide];
    const Eigen::Array4f& left = line[column & (kFieldSide - 1)];
    return left + across * (line[(column + 1) & (kFieldSide - 1)] - left);
  };
  const Eigen::Array4f upper = along(row);
  const Eigen::Array4f field = upper + ease(place.y() - row) * (along(row + 1) - upper);
  lookup.uv += kBendInRepeats * field.head<2>().matrix();
  lookup.shade *= 1 + material.mottle * field[2] * std::max(1 - lookup.footprint, 0.F);
}

}  // namespace

[[gnu::flatten]] MapLookup LookUp(const Material& material, const Vector2f& uv, float footprint) {
  constexpr float kMinFootprint = 1e-6F;
  footprint = std::max(footprint, kMinFootprint);
  MapLookup lookup{uv * material.repeats_per_unit + material.map_offset,
                   footprint * material.repeats_per_unit};
  if (material.IsPaved()) Pave(material, uv, footprint, lookup);
  if (material.mottle > 0) Mottle(material, lookup);
  return lookup;
}

}  // namespace stillmap::sim
