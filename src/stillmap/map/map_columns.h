#pragma once

#include <cstring>
#include <vector>

#include "stillmap/core/pose.h"
#include "stillmap/io/database.h"

// Values that take several columns of the map file, or a blob. Faults are DatabaseErrors.
namespace stillmap {

template <typename Elements>
std::string_view BytesOf(const Elements& elements) {
  return {reinterpret_cast<const char*>(elements.data()),
          elements.size() * sizeof(*elements.data())};
}

inline void PutPose(const Pose& pose, Statement& row) {
  for (const double value : pose.translation) row.Real(value);
  const Eigen::Quaterniond turn(pose.rotation);
  for (const double value : turn.coeffs()) row.Real(value);
}

inline void Expect(bool condition, const char* otherwise) {
  if (!condition) throw DatabaseError(otherwise);
}

template <typename Element>
std::vector<Element> TakeArray(Statement& row) {
  const std::string bytes = row.TakeBlob();
  Expect(bytes.size() % sizeof(Element) == 0, "an array has a wrong size");
  std::vector<Element> elements(bytes.size() / sizeof(Element));
  std::memcpy(elements.data(), bytes.data(), bytes.size());
  return elements;
}

template <typename Matrix>
Matrix TakeMatrix(Statement& row) {
  const std::vector<double> values = TakeArray<double>(row);
  Expect(values.size() == Matrix::SizeAtCompileTime, "an array has a wrong size");
  const Matrix matrix(values.data());
  Expect(matrix.allFinite(), "an array holds something that is not a number");
  return matrix;
}

inline Eigen::Vector3d TakePoint(Statement& row) {
  return Eigen::Vector3d{row.TakeReal(), row.TakeReal(), row.TakeReal()};
}

inline Pose TakePose(Statement& row) {
  constexpr double kMaxMetres = 1e7;
  const Eigen::Vector3d translation = TakePoint(row);
  Expect(translation.norm() < kMaxMetres, "a pose is too far from the origin");
  const Eigen::Vector3d axis = TakePoint(row);
  const Eigen::Quaterniond turn(row.TakeReal(), axis.x(), axis.y(), axis.z());
  Expect(std::abs(turn.norm() - 1) < 1e-3, "a quaternion is not of unit length");
  return {turn.normalized().toRotationMatrix(), translation};
}

}  // namespace stillmap
