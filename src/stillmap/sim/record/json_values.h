#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>

#include "stillmap/io/file.h"
#include "stillmap/sim/truth/boxes.h"

namespace stillmap::sim {

using Json = nlohmann::ordered_json;

// To a millionth, since further digits of single precision are noise.
inline double Rounded(double value) { return std::round(value * 1e6) / 1e6 + 0.; }

template <typename Vector>
Json ListOf(const Vector& vector) {
  Json list = Json::array();
  for (const double value : vector) list.push_back(Rounded(value));
  return list;
}

// Rotations are quaternions: x, y, z, w.
inline Json ToJson(const Transform& pose) {
  const Quaternionf rotation(pose.linear().colwise().normalized());
  return {{"position", ListOf(Vector3f(pose.translation()))},
          {"rotation", ListOf(rotation.coeffs())}};
}

inline Json ToJson(const OrientedBox& box) {
  return {{"centre", ListOf(box.centre)},
          {"rotation", ListOf(box.rotation.coeffs())},
          {"size", ListOf(box.size)}};
}

inline void WriteJson(const std::filesystem::path& path, const Json& json, int indent = -1) {
  WriteFileAtomically(path, json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n");
}

}  // namespace stillmap::sim
