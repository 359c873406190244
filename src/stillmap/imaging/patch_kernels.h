#pragma once

#include <array>
#include <cstdint>

// The inner loops of patch alignment, vectorised for the processor found at run time. They check
// no bounds; patch.h is the safe interface.
namespace stillmap {

inline constexpr int kPatchSide = 8;
inline constexpr int kPatchArea = kPatchSide * kPatchSide;

// A square of grey levels, prepared for alignment under any gain and bias: the values have zero
// mean, and the gradients have lost what a change of gain or bias could also explain.
struct Patch {
  using Plane = std::array<float, kPatchArea>;
  alignas(64) Plane values;
  alignas(64) Plane dx;
  alignas(64) Plane dy;
  // Sums of products of the planes.
  float energy;
  float dx_dx;
  float dx_dy;
  float dy_dy;
};

// The patch's pixel at (u, v) from its centre lies at (x + xu u + xv v, y + yu u + yv v).
struct PatchPlacement {
  float x, xu, xv;
  float y, yu, yv;
};

// Sums of products of an image window, less its mean, with itself and with a patch's planes.
struct PatchCorrelation {
  float energy;
  float values;
  float dx;
  float dy;
};

// Samples one pixel beyond the patch on each side.
void SamplePatchUnchecked(const std::uint8_t* pixels, int stride, const PatchPlacement& placement,
                          Patch& patch);

// The window starts at `corner`, shifted by fractions of a pixel in [0, 1).
PatchCorrelation CorrelatePatchUnchecked(const Patch& patch, const std::uint8_t* corner, int stride,
                                         float fraction_x, float fraction_y);

}  // namespace stillmap
