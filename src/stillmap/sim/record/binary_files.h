#pragma once

#include <filesystem>
#include <span>

#include "stillmap/sim/scene/animation.h"
#include "stillmap/sim/sensors/lidar.h"

namespace stillmap::sim {

// Middlebury's .flo.
void WriteFlow(const std::filesystem::path& path, const Image<Vector2f>& flow);
// Binary PCD, with the fields x y z intensity time ring instance ghost.
void WriteScan(const std::filesystem::path& path, const LabelledScan& scan);
void WriteStl(const std::filesystem::path& path, std::span<const Mesh* const> meshes);
// Binary PLY, with vertices in the same order at every time.
void WritePosedModel(const std::filesystem::path& path, const Model& model,
                     std::span<const PosedMesh> meshes);

}  // namespace stillmap::sim
