#pragma once

#include <vector>

#include "stillmap/robot/state.h"

namespace stillmap::robot {

// A box of cells. Cell (0, 0, 0) has its lowest corner at the origin. With one layer it is a plane,
// and heights do not count.
struct Lattice {
  Eigen::Array3d cell_metres = Eigen::Array3d::Ones();
  Vector3i low = Vector3i::Zero();
  Vector3i size = Vector3i::Zero();

  bool IsFlat() const { return size.z() == 1; }
  int count() const { return size.prod(); }
  Eigen::AlignedBox3i Bounds() const { return {low, low + size - Vector3i::Ones()}; }
  // With the same cells.
  Lattice Over(const Eigen::AlignedBox3i& bounds) const {
    return {cell_metres, bounds.min(), (bounds.sizes().array() + 1).max(0)};
  }

  Vector3i CellOf(const Vector3d& point) const {
    // Truncating is much faster than the library's floor, and right for positive numbers.
    constexpr int kShift = 1 << 20;
    const Eigen::Array3d shifted = point.array() / cell_metres + kShift;
    Vector3i cell = shifted.max(0).min(2 * kShift).cast<int>() - kShift;
    if (IsFlat()) cell.z() = low.z();
    return cell;
  }
  Vector3d CentreOf(const Vector3i& cell) const {
    Vector3d centre = (cell.cast<double>().array() + 0.5) * cell_metres;
    if (IsFlat()) centre.z() = 0;
    return centre;
  }

  bool Contains(const Vector3i& cell) const {
    return ((cell - low).array().cast<unsigned>() < size.array().cast<unsigned>()).all();
  }
  // A column's cells follow each other.
  Vector3i Strides() const { return {size.z(), size.x() * size.z(), 1}; }
  int IndexOf(const Vector3i& cell) const { return (cell - low).dot(Strides()); }
  Vector3i CellAt(int index) const {
    const int column = index / size.z();
    return low + Vector3i(column % size.x(), column / size.x(), index % size.z());
  }

  // Of the cells, in or beyond the lattice, that a cube about the point touches.
  Eigen::AlignedBox3i Around(const Vector3d& point, double reach) const {
    return {CellOf(point.array() - reach), CellOf(point.array() + reach)};
  }
  // To the neighbours by faces, edges and corners.
  std::vector<Vector3i> Steps() const;
};

template <typename Visit>
void ForEachCell(const Eigen::AlignedBox3i& box, const Visit& visit) {
  for (int y = box.min().y(); y <= box.max().y(); ++y) {
    for (int x = box.min().x(); x <= box.max().x(); ++x) {
      for (int z = box.min().z(); z <= box.max().z(); ++z) visit(Vector3i(x, y, z));
    }
  }
}

inline std::vector<Vector3i> Lattice::Steps() const {
  const Vector3i reach(1, 1, IsFlat() ? 0 : 1);
  std::vector<Vector3i> steps;
  ForEachCell({-reach, reach}, [&](const Vector3i& step) {
    if (!step.isZero()) steps.push_back(step);
  });
  return steps;
}

template <typename Value>
struct Field {
  Field() = default;
  explicit Field(const Lattice& cells, Value value = {})
      : lattice(cells), values(cells.count(), value) {}

  Value& operator[](const Vector3i& cell) { return values[lattice.IndexOf(cell)]; }
  // Zero beyond the lattice.
  Value At(const Vector3i& cell) const {
    return lattice.Contains(cell) ? values[lattice.IndexOf(cell)] : Value{};
  }
  Value AtPoint(const Vector3d& point) const { return At(lattice.CellOf(point)); }

  Field Cropped(const Eigen::AlignedBox3i& bounds) const {
    Field part(lattice.Over(bounds));
    ForEachCell(bounds.intersection(lattice.Bounds()),
                [&](const Vector3i& cell) { part[cell] = values[lattice.IndexOf(cell)]; });
    return part;
  }

  Lattice lattice;
  std::vector<Value> values;
};

}  // namespace stillmap::robot
