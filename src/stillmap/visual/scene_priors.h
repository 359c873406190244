#pragma once

#include <chrono>

#include "stillmap/core/time.h"

// What several stages of a camera's pipeline assume of scenes and of motion. Each stands once, so
// that the stages agree.
namespace stillmap {

// Lengths suit a room of this depth, and grow with a deeper scene.
inline constexpr float kRoomMetres = 4;
// Surfaces further away are put here, as the horizon has no depth to compute with.
inline constexpr float kFarthestSurfaceMetres = 200;
// What one cell shows of a mover changes by less than this from view to view.
inline constexpr float kMaxMoverStepMetres = 0.3F;

// Over a longer step between frames, the prediction no longer vouches for a pose.
inline constexpr Time kLongStep = std::chrono::milliseconds(250);
// A motion says nothing of what comes this much later.
inline constexpr Time kMotionLifetime = std::chrono::milliseconds(500);
// Between poses that lie further apart, the path is not known.
inline constexpr Time kMaxPathGap = std::chrono::milliseconds(600);
// Frames that are closer than this show the same objects.
inline constexpr Time kMinLabelInterval = std::chrono::milliseconds(150);

// The doubt about an inverse depth, as a share of it, that places a landmark well or roughly.
inline constexpr double kWellPlacedDoubt = 0.15;
inline constexpr double kRoughlyPlacedDoubt = 0.3;

}  // namespace stillmap
