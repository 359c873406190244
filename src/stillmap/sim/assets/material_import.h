#pragma once

#include <filesystem>
#include <vector>

#include "stillmap/sim/scene/material.h"

struct aiScene;  // NOLINT(readability-identifier-naming)

namespace stillmap::sim {

// `path` is the model's file. Throws InputError for a map that is missing or damaged.
std::vector<Material> ImportMaterials(const aiScene& scene, const std::filesystem::path& path);

}  // namespace stillmap::sim
