#pragma once

#include <filesystem>
#include <span>

#include "stillmap/sim/scene/model.h"

struct aiAnimation;  // NOLINT(readability-identifier-naming)

namespace stillmap::sim {

// Resamples an animation of the model's joints and morphs. `joint_of_mesh` gives the node that
// holds each mesh. Throws InputError, naming `path`, for a clip that is too long.
Clip ImportClip(const aiAnimation& animation, const Model& model,
                std::span<const int> joint_of_mesh, const std::filesystem::path& path);

}  // namespace stillmap::sim
