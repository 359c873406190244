#pragma once

// What the checks of a stereo pair's calibration assume.
namespace stillmap {

// What calibration leaves across the epipolar line, in pixels of the finest level.
inline constexpr double kAcrossSigmaPixels = 0.3;
// How far a knock or heat turns one camera against the other.
inline constexpr double kKnockSigmaRadians = 0.02;
// A turn is believed if so many corners fit it, and it exceeds so many standard deviations.
inline constexpr int kMinFittingCorners = 30;
inline constexpr double kTellingSigmas = 4;

}  // namespace stillmap
