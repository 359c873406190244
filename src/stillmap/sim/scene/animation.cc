#include "stillmap/sim/scene/animation.h"

namespace stillmap::sim {
namespace {

void Morph(const Mesh& mesh, std::span<const float> weights, PosedMesh& posed) {
  for (std::size_t m = 0; m < mesh.morphs.size(); ++m) {
    if (weights[m] == 0) continue;
    for (std::size_t i = 0; i < posed.positions.size(); ++i) {
      posed.positions[i] += weights[m] * mesh.morphs[m][i];
    }
  }
  if (!posed.normals.empty()) ComputeNormals(posed.positions, mesh.triangles, posed.normals);
}

void Deform(const Mesh& mesh, std::span<const Transform> world_from_joint, PosedMesh& posed) {
  std::vector<Eigen::Matrix4f> world_from_mesh(mesh.bones.size(), Eigen::Matrix4f::Zero());
  for (std::size_t b = 0; b < mesh.bones.size(); ++b) {
    const Bone& bone = mesh.bones[b];
    world_from_mesh[b].topRows<3>() =
        (world_from_joint[bone.joint] * bone.joint_from_mesh).matrix();
  }
  for (std::size_t i = 0; i < posed.positions.size(); ++i) {
    const auto& [bones, weights] = mesh.influences[i];
    Eigen::Matrix4f m = weights[0] * world_from_mesh[bones[0]];
    for (int k = 1; k < 4 && weights[k] > 0; ++k) m += weights[k] * world_from_mesh[bones[k]];
    const auto turn = [&m](const Vector3f& v) -> Eigen::Vector4f {
      return m.col(0) * v.x() + m.col(1) * v.y() + m.col(2) * v.z();
    };
    posed.positions[i] = (turn(posed.positions[i]) + m.col(3)).eval().head<3>();
    if (!posed.normals.empty()) posed.normals[i] = turn(posed.normals[i]).head<3>();
  }
}

}  // namespace

Posture RestPosture(const Model& model) {
  Posture posture;
  for (const SkeletonJoint& joint : model.joints) posture.joints.push_back(joint.rest);
  for (const Mesh& mesh : model.meshes) {
    posture.morph_weights.resize(posture.morph_weights.size() + mesh.morphs.size());
  }
  return posture;
}

Posture PostureAt(const Clip& clip, double seconds) {
  const int last = static_cast<int>(clip.frames.size()) - 1;
  if (last == 0) return clip.frames[0];
  const double laps = seconds / clip.seconds;
  const double place = (laps - std::floor(laps)) * last;
  const int before = std::min(static_cast<int>(place), last - 1);
  return Blend(clip.frames[before], clip.frames[before + 1], static_cast<float>(place - before));
}

Posture Blend(const Posture& a, const Posture& b, float weight) {
  Posture mixed = a;
  for (std::size_t i = 0; i < a.joints.size(); ++i) {
    JointPose& joint = mixed.joints[i];
    joint.position += weight * (b.joints[i].position - joint.position);
    joint.scale += weight * (b.joints[i].scale - joint.scale);
    joint.rotation = joint.rotation.slerp(weight, b.joints[i].rotation);
  }
  for (std::size_t i = 0; i < a.morph_weights.size(); ++i) {
    mixed.morph_weights[i] += weight * (b.morph_weights[i] - a.morph_weights[i]);
  }
  return mixed;
}

std::vector<Transform> JointFrames(const Model& model, const Posture& posture,
                                   const Transform& world_from_model) {
  std::vector<Transform> frames;
  frames.reserve(model.joints.size());
  for (std::size_t i = 0; i < model.joints.size(); ++i) {
    const JointPose& pose = posture.joints[i];
    const int parent = model.joints[i].parent;
    const Transform parent_from_joint = Placed(pose.position, pose.rotation).scale(pose.scale);
    frames.push_back((parent < 0 ? world_from_model : frames[parent]) * parent_from_joint);
  }
  return frames;
}

void Skin(const Model& model, const Posture& posture, const Transform& world_from_model,
          std::vector<PosedMesh>& meshes) {
  const std::vector<Transform> world_from_joint = JointFrames(model, posture, world_from_model);
  std::span<const float> weights = posture.morph_weights;
  meshes.resize(model.meshes.size());
  for (std::size_t m = 0; m < meshes.size(); ++m) {
    const Mesh& mesh = model.meshes[m];
    PosedMesh& posed = meshes[m];
    posed.positions = mesh.positions;
    posed.normals = mesh.normals;
    if (!mesh.morphs.empty()) Morph(mesh, weights, posed);
    weights = weights.subspan(mesh.morphs.size());
    if (mesh.bones.empty()) {
      for (Vector3f& position : posed.positions) position = world_from_model * position;
      for (Vector3f& normal : posed.normals) normal = world_from_model.linear() * normal;
    } else {
      Deform(mesh, world_from_joint, posed);
    }
  }
}

float MeasureGroundSpeed(const Model& model, const Clip& clip) {
  if (clip.frames.size() < 2) return 0;
  const float frames_per_second = (clip.frames.size() - 1) / clip.seconds;
  std::vector<float> speeds;
  std::vector<PosedMesh> before;
  std::vector<PosedMesh> after;
  Skin(model, clip.frames[0], Transform::Identity(), after);
  for (std::size_t f = 1; f < clip.frames.size(); ++f) {
    std::swap(before, after);
    Skin(model, clip.frames[f], Transform::Identity(), after);
    float lowest = INFINITY;
    float step = 0;
    for (std::size_t m = 0; m < after.size(); ++m) {
      for (std::size_t i = 0; i < after[m].positions.size(); ++i) {
        const float height = std::max(before[m].positions[i].z(), after[m].positions[i].z());
        if (height >= lowest) continue;
        lowest = height;
        step = before[m].positions[i].x() - after[m].positions[i].x();
      }
    }
    speeds.push_back(step * frames_per_second);
  }
  std::ranges::sort(speeds);
  return std::max(speeds[speeds.size() / 2], 0.F);
}

}  // namespace stillmap::sim
