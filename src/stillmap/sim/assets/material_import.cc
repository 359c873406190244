#include "stillmap/sim/assets/material_import.h"

#include <assimp/GltfMaterial.h>
#include <assimp/scene.h>
#include <fmt/core.h>

#include <map>
#include <span>

#include "stillmap/core/error.h"
#include "stillmap/sim/assets/image_import.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

class MapLoader {
 public:
  MapLoader(const aiScene& scene, const fs::path& path) : scene_(scene), path_(path) {}

  TexturePointer Load(const aiMaterial& material, aiTextureType type, MapContent content) {
    aiString name;
    if (material.GetTexture(type, 0, &name) != AI_SUCCESS) return nullptr;
    TexturePointer& map = maps_[{name.C_Str(), content}];
    try {
      if (!map) map = Read(name.C_Str(), content);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{} needs a texture, but {}", path_.string(), error.what()));
    }
    return map;
  }

 private:
  TexturePointer Read(std::string name, MapContent content) const {
    if (const aiTexture* embedded = scene_.GetEmbeddedTexture(name.c_str())) {
      const std::string bytes(reinterpret_cast<const char*>(embedded->pcData), embedded->mWidth);
      return DecodeTexture(fmt::format("its image {}", name), bytes, content);
    }
    std::ranges::replace(name, '\\', '/');
    // glTF gives names as URIs, in which exporters escape blanks.
    for (std::size_t at = name.find("%20"); at != std::string::npos; at = name.find("%20")) {
      name.erase(at, 2)[at] = ' ';
    }
    return ImportTexture(path_.parent_path() / name, content);
  }

  const aiScene& scene_;
  const fs::path& path_;
  std::map<std::pair<std::string, MapContent>, TexturePointer> maps_;
};

Opacity OpacityOf(const aiMaterial& source, const Material& material) {
  float alpha = 1;
  float transmission = 0;
  aiString mode("BLEND");
  source.Get(AI_MATKEY_OPACITY, alpha);
  source.Get(AI_MATKEY_TRANSMISSION_FACTOR, transmission);
  source.Get(AI_MATKEY_GLTF_ALPHAMODE, mode);
  const bool blends = mode != aiString("OPAQUE");
  if (transmission > 0.5F || (blends && alpha < 0.5F)) return Opacity::kGlass;
  const bool has_holes = blends && material.colour_map &&
                         std::ranges::any_of(material.colour_map->image().pixels(),
                                             [](const Rgba& texel) { return texel[3] < 128; });
  return has_holes ? Opacity::kCutOut : Opacity::kSolid;
}

}  // namespace

std::vector<Material> ImportMaterials(const aiScene& scene, const fs::path& path) {
  MapLoader loader(scene, path);
  std::vector<Material> materials;
  for (const aiMaterial* source : std::span(scene.mMaterials, scene.mNumMaterials)) {
    Material& material = materials.emplace_back();
    aiColor3D albedo(0.8F);
    aiColor3D emission(0);
    source->Get(AI_MATKEY_COLOR_DIFFUSE, albedo);
    // An emission map would confine the glow to a part, and is not supported.
    if (source->GetTextureCount(aiTextureType_EMISSIVE) == 0) {
      source->Get(AI_MATKEY_COLOR_EMISSIVE, emission);
    }
    source->Get(AI_MATKEY_ROUGHNESS_FACTOR, material.roughness);
    source->Get(AI_MATKEY_METALLIC_FACTOR, material.metalness);
    material.albedo = Colour(albedo.r, albedo.g, albedo.b).max(0).min(1);
    material.emission = Colour(emission.r, emission.g, emission.b).max(0);
    material.roughness = std::clamp(material.roughness, 0.F, 1.F);
    material.metalness = std::clamp(material.metalness, 0.F, 1.F);
    material.colour_map = loader.Load(*source, aiTextureType_DIFFUSE, MapContent::kColour);
    material.normal_map = loader.Load(*source, aiTextureType_NORMALS, MapContent::kData);
    // This is where Assimp puts glTF's packed metalness and roughness.
    material.finish_map = loader.Load(*source, aiTextureType_UNKNOWN, MapContent::kData);
    material.opacity = OpacityOf(*source, material);
  }
  return materials;
}

}  // namespace stillmap::sim
