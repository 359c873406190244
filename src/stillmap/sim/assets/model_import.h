#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "stillmap/sim/scenario/scenario.h"
#include "stillmap/sim/scene/scene.h"

// glTF and OBJ files. With y up they are taken to face +z, as glTF prescribes; with z up, +x. All
// faults are InputErrors that name the file.
namespace stillmap::sim {

// With its skeleton and clips, and set down on z = 0.
Model ImportModel(const std::filesystem::path& path, UpAxis up);

struct ImportedScenery {
  std::vector<Object> objects;  // One for each node with meshes. Its name stands for its class.
  std::vector<Lamp> lamps;
};

ImportedScenery ImportScenery(const std::filesystem::path& path, UpAxis up, float scale);

// The model's meshes as they are at rest, with no bones or morphs.
std::vector<Mesh> Freeze(const Model& model, const Transform& transform);

}  // namespace stillmap::sim
