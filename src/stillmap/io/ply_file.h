#pragma once

#include <filesystem>

#include "stillmap/core/coloured_mesh.h"

namespace stillmap {

// A mesh without triangles is written as a cloud of points.
void WritePly(const std::filesystem::path& path, const ColouredMesh& mesh);

}  // namespace stillmap
