#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "stillmap/core/robot.h"
#include "stillmap/core/trajectory.h"

// Between our values and Python's. The package's Python side has checked what comes in, and gives
// names to the tuples that go out.
namespace stillmap::python {

namespace nb = nanobind;

template <typename Scalar, nb::ssize_t... kShape>
using Input = nb::ndarray<const Scalar, nb::shape<kShape...>, nb::device::cpu>;

// Each array takes over the memory that it is given.
nb::object ArrayOf(GreyImage image);
nb::object ArrayOf(const Pose& pose);
nb::object ArrayOf(const Matrix6d& matrix);

Pose PoseOf(const Input<double, 4, 4>& matrix);
Trajectory TrajectoryOf(const Input<std::int64_t, -1>& times, const Input<double, -1, 4, 4>& poses);
// Its times, its poses, and whether it has a clock.
nb::tuple TupleOf(const Trajectory& trajectory);
// The number of its kind, its sensor, its time, and the rest.
nb::tuple TupleOf(Message message);

// A path need not be UTF-8.
nb::object TextOf(const std::string& text);
nb::list ListOf(std::span<const std::string> texts);

// Moves a value to where Python will free it, and returns it there.
template <typename Value>
std::pair<Value*, nb::capsule> Adopt(Value value) {
  auto* const kept = new Value(std::move(value));
  return {kept, nb::capsule(kept, [](void* one) noexcept { delete static_cast<Value*>(one); })};
}

// Strides are in scalars, and by default leave no gaps.
template <typename Scalar>
nb::object ViewOf(Scalar* data, std::initializer_list<std::size_t> shape, nb::handle owner,
                  std::initializer_list<std::int64_t> strides = {}) {
  return nb::ndarray<nb::numpy, Scalar>(data, shape, owner, strides).cast();
}

// Calls a function while other Python threads run.
template <typename Work>
auto WithoutGil(const Work& work) {
  const nb::gil_scoped_release release;
  return work();
}

}  // namespace stillmap::python
