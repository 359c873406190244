#pragma once

#include <Eigen/Core>
#include <cstdint>

namespace stillmap::lidar {

// Two axes with this cosine point the same way.
inline constexpr float kAlikeCosine = 0.8F;

// How a surface lies around a point: a Gaussian that is round about one axis.
struct VoxelShape {
  enum class Kind : std::uint8_t { kNone, kPlane, kRough, kPole };

  Eigen::Vector3f axis = Eigen::Vector3f::UnitZ();  // A pole's direction, and else the normal.
  float along = 0;                                  // Variances, in square metres.
  float across = 0;
  Kind kind = Kind::kNone;

  bool IsSurface() const { return kind == Kind::kPlane || kind == Kind::kRough; }
  Eigen::Matrix3f Covariance() const {
    return across * Eigen::Matrix3f::Identity() + (along - across) * axis * axis.transpose();
  }
};

// However thin a surface looks, it is placed no better than this.
float LeastSigmaOf(float voxel_metres);

// The moments of some voxels' means near a centre, which is given from the sensor.
class Scatter {
 public:
  explicit Scatter(const Eigen::Vector3f& centre)
      : centre_(centre.x(), centre.y(), centre.z(), 0) {}

  // The fourth number is ignored.
  void Add(const Eigen::Vector4f& point) {
    const Eigen::Vector4f offset =
        (point - centre_).cwiseProduct(Eigen::Vector4f(1, 1, 1, 0)) + Eigen::Vector4f::UnitW();
    moments_ += offset * offset.transpose();
  }

  // The points were gathered over about three times `side`.
  VoxelShape Fit(float side, float voxel_metres) const;

 private:
  Eigen::Vector4f centre_;
  Eigen::Matrix4f moments_ = Eigen::Matrix4f::Zero();
};

}  // namespace stillmap::lidar
