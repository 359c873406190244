#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "stillmap/core/pose.h"

// Scenes are in metres with z up, and in single precision, as ray tracing is.
namespace stillmap::sim {

using Eigen::AlignedBox2f;
using Eigen::AlignedBox3f;
using Eigen::Quaternionf;
using Eigen::Vector2f;
using Eigen::Vector3f;
using Transform = Eigen::Transform<float, 3, Eigen::AffineCompact>;
using Colour = Eigen::Array3f;  // Linear red, green and blue.

inline constexpr double kPi = std::numbers::pi;
inline constexpr float kPiF = std::numbers::pi_v<float>;

constexpr double Radians(double degrees) { return degrees * kPi / 180; }

// Into [-pi, pi].
inline double WrapAngle(double angle) { return std::remainder(angle, 2 * kPi); }

inline Vector2f Heading(float angle) { return {std::cos(angle), std::sin(angle)}; }
inline float AngleOf(const Vector2f& direction) { return std::atan2(direction.y(), direction.x()); }
inline Vector3f AtHeight(const Vector2f& point, float z) { return {point.x(), point.y(), z}; }

inline Quaternionf Turn(float angle, const Vector3f& axis = Vector3f::UnitZ()) {
  return Quaternionf(Eigen::AngleAxisf(angle, axis));
}

inline Quaternionf TurnFromTo(const Vector3f& from, const Vector3f& to) {
  return Quaternionf(RotationBetween(from.cast<double>(), to.cast<double>()).cast<float>());
}

inline Transform Placed(const Vector3f& position, const Quaternionf& rotation, float scale = 1) {
  Transform transform;
  transform.linear() = rotation.toRotationMatrix() * scale;
  transform.translation() = position;
  return transform;
}
inline Transform Placed(const Vector3f& position, float yaw = 0) {
  return Placed(position, Turn(yaw));
}
inline Transform ToTransform(const Pose& pose) {
  Transform transform;
  transform.linear() = pose.rotation.cast<float>();
  transform.translation() = pose.translation.cast<float>();
  return transform;
}

inline float SmoothStep(float low, float high, float value) {
  const float t = std::clamp((value - low) / (high - low), 0.F, 1.F);
  return t * t * (3 - 2 * t);
}

inline float Luminance(const Colour& colour) {
  return 0.2126F * colour[0] + 0.7152F * colour[1] + 0.0722F * colour[2];
}

// std::floor is a call into the library on plain x86-64.
inline int FloorToInt(float value) {
  const int truncated = static_cast<int>(value);
  return truncated - static_cast<int>(value < static_cast<float>(truncated));
}

}  // namespace stillmap::sim
