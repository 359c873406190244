#include "stillmap/sim/assets/model_import.h"

#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <fmt/core.h>

#include <assimp/Importer.hpp>
#include <map>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/sim/assets/clip_import.h"
#include "stillmap/sim/assets/material_import.h"
#include "stillmap/sim/assets/model_files.h"
#include "stillmap/sim/scene/animation.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMaxNodes = 30000;
constexpr float kMaxCoordinate = 1e6F;

Vector3f ToVector(const aiVector3D& v) { return {v.x, v.y, v.z}; }

Transform FromAssimp(const aiMatrix4x4& m) {
  Transform transform;
  transform.matrix() << m.a1, m.a2, m.a3, m.a4, m.b1, m.b2, m.b3, m.b4, m.c1, m.c2, m.c3, m.c4;
  return transform;
}

bool NamesClothing(const std::string& name) {
  constexpr std::array kWords = {"cloth", "outfit", "shirt", "jacket",  "coat",
                                 "dress", "skirt",  "pants", "trouser", "shoe"};
  const std::string lower = Lowered(name);
  return std::ranges::any_of(
      kWords, [&](const char* word) { return lower.find(word) != std::string::npos; });
}

// Every node becomes a joint, under a root that turns the axes, and every mesh is bound to bones.
class Importer {
 public:
  Importer(const fs::path& path, UpAxis up) : path_(path) {
    const std::string extension = Lowered(path.extension().string());
    if (extension != ".glb" && extension != ".gltf" && extension != ".obj") {
      Fail("only .glb, .gltf and .obj files are read");
    }
    std::error_code error;
    if (fs::file_size(path, error) > ModelFiles::kMaxBytes) {
      Fail(error ? error.message() : "the limit is 1 GB");
    }
    if (fs::is_empty(path)) Fail("the file is empty");
    auto* files = new ModelFiles;  // Assimp takes it over.
    assimp_.SetIOHandler(files);
    scene_ = assimp_.ReadFile(path, aiProcess_Triangulate | aiProcess_JoinIdenticalVertices |
                                        aiProcess_LimitBoneWeights | aiProcess_FlipUVs |
                                        aiProcess_ValidateDataStructure);
    if (scene_ == nullptr) Fail(assimp_.GetErrorString());
    if (const std::string missing = files->MissingMaterials(); !missing.empty()) {
      Fail(fmt::format("it needs {}, which does not exist", missing));
    }
    AddJoints(up);
    AddMeshes();
    RequireFinite(RestPosture(model));
  }

  Model model;
  std::vector<int> joint_of_mesh;

  void AddClips() {
    for (unsigned i = 0; i < scene_->mNumAnimations; ++i) {
      model.clips.push_back(ImportClip(*scene_->mAnimations[i], model, joint_of_mesh, path_));
      for (const Posture& posture : model.clips.back().frames) RequireFinite(posture);
    }
  }

  std::vector<Lamp> Lamps(const std::vector<Transform>& frames) const {
    // A common bulb of 100 candela lights a room as the built-in lamps do.
    constexpr float kIntensityPerCandela = 0.015F;
    std::vector<Lamp> lamps;
    for (unsigned i = 0; i < scene_->mNumLights; ++i) {
      const aiLight& light = *scene_->mLights[i];
      const auto joint = joint_by_name_.find(light.mName.C_Str());
      const bool is_local = light.mType == aiLightSource_POINT || light.mType == aiLightSource_SPOT;
      if (!is_local || joint == joint_by_name_.end()) continue;
      const aiColor3D& c = light.mColorDiffuse;
      lamps.push_back({frames[joint->second] * ToVector(light.mPosition),
                       kIntensityPerCandela * Colour(c.r, c.g, c.b)});
    }
    return lamps;
  }

 private:
  [[noreturn]] void Fail(std::string_view cause) const {
    while (cause.ends_with('.')) cause.remove_suffix(1);
    throw InputError(fmt::format("{} cannot be imported: {}.", path_.string(), cause));
  }

  void RequireFinite(const Posture& posture) const {
    const auto is_sound = [](const Transform& frame) {
      return frame.matrix().norm() < kMaxCoordinate;
    };
    if (!std::ranges::all_of(JointFrames(model, posture, Transform::Identity()), is_sound)) {
      Fail("a node's transform is not a number, or is beyond the limit of a million");
    }
  }

  void AddJoints(UpAxis up) {
    JointPose axes;
    if (up == UpAxis::kY) axes.rotation = Quaternionf(0.5F, 0.5F, 0.5F, 0.5F);
    model.joints.push_back({"origin", -1, axes});
    nodes_ = {nullptr};
    AddJoint(*scene_->mRootNode, 0);
    for (std::size_t joint = 1; joint < nodes_.size(); ++joint) {
      const aiNode& node = *nodes_[joint];
      for (unsigned i = 0; i < node.mNumChildren; ++i) {
        AddJoint(*node.mChildren[i], static_cast<int>(joint));
      }
    }
  }

  void AddJoint(const aiNode& node, int parent) {
    if (nodes_.size() > kMaxNodes) Fail(fmt::format("the limit is {} nodes", kMaxNodes));
    aiVector3D scale;
    aiQuaternion q;
    aiVector3D position;
    node.mTransformation.Decompose(scale, q, position);
    joint_by_name_.emplace(node.mName.C_Str(), model.joints.size());
    model.joints.push_back(
        {node.mName.C_Str(),
         parent,
         {ToVector(position), Quaternionf(q.w, q.x, q.y, q.z).normalized(), ToVector(scale)}});
    nodes_.push_back(&node);
  }

  void AddMeshes() {
    const std::vector<Material> materials = ImportMaterials(*scene_, path_);
    for (int joint = 1; joint < std::ssize(nodes_); ++joint) {
      for (unsigned i = 0; i < nodes_[joint]->mNumMeshes; ++i) {
        const aiMesh& source = *scene_->mMeshes[nodes_[joint]->mMeshes[i]];
        Mesh mesh = ReadGeometry(source);
        if (mesh.triangles.empty()) continue;
        mesh.material = materials[source.mMaterialIndex];
        mesh.is_clothing =
            NamesClothing(source.mName.C_Str()) ||
            NamesClothing(scene_->mMaterials[source.mMaterialIndex]->GetName().C_Str());
        Bind(source, joint, mesh);
        model.meshes.push_back(std::move(mesh));
        joint_of_mesh.push_back(joint);
      }
    }
    if (model.meshes.empty()) Fail("it holds no triangles");
  }

  Mesh ReadGeometry(const aiMesh& source) const {
    Mesh mesh;
    for (unsigned i = 0; i < source.mNumVertices; ++i) {
      mesh.positions.push_back(ToVector(source.mVertices[i]));
      const aiVector3D uv = source.HasTextureCoords(0) ? source.mTextureCoords[0][i] : aiVector3D();
      mesh.uvs.emplace_back(uv.x, uv.y);
      if (!(mesh.positions.back().norm() + mesh.uvs.back().norm() < kMaxCoordinate)) {
        Fail("a coordinate is not a number, or is beyond the limit of a million");
      }
      if (source.HasNormals()) mesh.normals.push_back(ToVector(source.mNormals[i]));
    }
    for (const aiFace& face : std::span(source.mFaces, source.mNumFaces)) {
      if (face.mNumIndices == 3) {
        mesh.triangles.push_back({face.mIndices[0], face.mIndices[1], face.mIndices[2]});
      }
    }
    for (const aiAnimMesh* target : std::span(source.mAnimMeshes, source.mNumAnimMeshes)) {
      std::vector<Vector3f>& morph =
          mesh.morphs.emplace_back(mesh.positions.size(), Vector3f::Zero());
      for (unsigned i = 0;
           target->HasPositions() && i < std::min(target->mNumVertices, source.mNumVertices); ++i) {
        morph[i] = ToVector(target->mVertices[i]) - mesh.positions[i];
      }
    }
    return mesh;
  }

  void Bind(const aiMesh& source, int own_joint, Mesh& mesh) const {
    std::vector<std::vector<std::pair<float, std::uint16_t>>> pulls(mesh.positions.size());
    mesh.bones = {{own_joint, Transform::Identity()}};
    for (const aiBone* bone : std::span(source.mBones, source.mNumBones)) {
      const auto joint = joint_by_name_.find(bone->mName.C_Str());
      if (joint == joint_by_name_.end()) {
        Fail(fmt::format("the bone {} has no node", bone->mName.C_Str()));
      }
      for (const aiVertexWeight& weight : std::span(bone->mWeights, bone->mNumWeights)) {
        if (weight.mWeight > 0) {
          pulls[weight.mVertexId].emplace_back(weight.mWeight, mesh.bones.size());
        }
      }
      mesh.bones.push_back({joint->second, FromAssimp(bone->mOffsetMatrix)});
    }
    for (auto& pull : pulls) {
      std::ranges::sort(pull, std::greater());
      if (pull.empty()) pull.emplace_back(1, 0);
      pull.resize(4);
      const float total = pull[0].first + pull[1].first + pull[2].first + pull[3].first;
      Influence& influence = mesh.influences.emplace_back();
      for (int k = 0; k < 4; ++k) {
        influence.weights[k] = pull[k].first / total;
        influence.bones[k] = pull[k].second;
      }
    }
  }

  const fs::path& path_;
  Assimp::Importer assimp_;
  const aiScene* scene_ = nullptr;
  std::vector<const aiNode*> nodes_;  // For each joint.
  std::map<std::string, int> joint_by_name_;
};

}  // namespace

std::vector<Mesh> Freeze(const Model& model, const Transform& transform) {
  std::vector<PosedMesh> posed;
  Skin(model, RestPosture(model), transform, posed);
  std::vector<Mesh> meshes;
  for (std::size_t i = 0; i < posed.size(); ++i) {
    const Mesh& source = model.meshes[i];
    for (Vector3f& normal : posed[i].normals) normal.normalize();
    meshes.push_back({std::move(posed[i].positions),
                      std::move(posed[i].normals),
                      source.uvs,
                      source.triangles,
                      source.material,
                      source.is_clothing,
                      {},
                      {},
                      {}});
  }
  return meshes;
}

Model ImportModel(const fs::path& path, UpAxis up) {
  Importer importer(path, up);
  Model& model = importer.model;
  const AlignedBox3f bounds = BoundsOf(Freeze(model, Transform::Identity()));
  model.joints[0].rest.position = -AtHeight(bounds.center().head<2>(), bounds.min().z());
  importer.AddClips();
  if (model.clips.empty()) return {Freeze(model, Transform::Identity()), {}, {}};
  for (Clip& clip : model.clips) clip.ground_speed = MeasureGroundSpeed(model, clip);
  return std::move(model);
}

ImportedScenery ImportScenery(const fs::path& path, UpAxis up, float scale) {
  const Importer importer(path, up);
  const Model& model = importer.model;
  const Transform scaling = Placed(Vector3f::Zero(), Quaternionf::Identity(), scale);
  ImportedScenery scenery{{}, importer.Lamps(JointFrames(model, RestPosture(model), scaling))};
  std::vector<Mesh> meshes = Freeze(model, scaling);
  for (std::size_t i = 0; i < meshes.size(); ++i) {
    const int joint = importer.joint_of_mesh[i];
    if (i == 0 || joint != importer.joint_of_mesh[i - 1]) {
      scenery.objects.emplace_back().identity.class_name = model.joints[joint].name;
    }
    scenery.objects.back().meshes.push_back(std::move(meshes[i]));
  }
  return scenery;
}

}  // namespace stillmap::sim
