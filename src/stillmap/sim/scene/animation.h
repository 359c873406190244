#pragma once

#include <vector>

#include "stillmap/sim/scene/model.h"

namespace stillmap::sim {

Posture RestPosture(const Model& model);
// Time wraps round at the clip's end.
Posture PostureAt(const Clip& clip, double seconds);
Posture Blend(const Posture& a, const Posture& b, float weight);

// world_from_joint for each joint.
std::vector<Transform> JointFrames(const Model& model, const Posture& posture,
                                   const Transform& world_from_model);

// The vertices of one mesh of a posed model.
struct PosedMesh {
  std::vector<Vector3f> positions;
  std::vector<Vector3f> normals;
};

// Applies morphs and linear blend skinning, reusing the memory of `meshes`.
void Skin(const Model& model, const Posture& posture, const Transform& world_from_model,
          std::vector<PosedMesh>& meshes);

// How fast the vertices that touch the ground move backwards.
float MeasureGroundSpeed(const Model& model, const Clip& clip);

}  // namespace stillmap::sim
