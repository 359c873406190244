#include "stillmap/sim/world/make_world.h"

#include "stillmap/core/error.h"
#include "stillmap/sim/assets/image_import.h"
#include "stillmap/sim/world/imported_world.h"
#include "stillmap/sim/world/site.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

// In metres, along the axes that the surface spans most.
void ProjectUvs(Mesh& mesh) {
  std::vector<Vector3f> normals;
  ComputeNormals(mesh.positions, mesh.triangles, normals);
  for (std::size_t i = 0; i < mesh.positions.size(); ++i) {
    int axis = 0;
    normals[i].cwiseAbs().maxCoeff(&axis);
    const Vector3f& p = mesh.positions[i];
    mesh.uvs[i] = axis == 2 ? Vector2f(p.x(), -p.y()) : Vector2f(p[1 - axis], -p.z());
  }
}

void Resurface(const SurfaceSpec& spec, const fs::path& assets, World& world) {
  Material material;
  material.albedo = Colour::Ones();
  material.repeats_per_unit = static_cast<float>(1 / spec.size);
  material.colour_map = ImportTexture(assets / spec.colour, MapContent::kColour);
  if (!spec.normal.empty()) {
    material.normal_map = ImportTexture(assets / spec.normal, MapContent::kData);
  }
  if (!spec.roughness.empty()) {
    material.finish_map = ImportTexture(assets / spec.roughness, MapContent::kData);
    material.roughness = 1;
  }
  bool was_found = false;
  for (Object& object : world.objects) {
    if (object.identity.class_name != spec.name) continue;
    was_found = true;
    for (Mesh& mesh : object.meshes) {
      mesh.material = material;
      ProjectUvs(mesh);
    }
  }
  if (!was_found) throw InputError("nothing in this world has the class \"" + spec.name + "\".");
}

}  // namespace

Scene MakeWorld(const WorldSpec& spec, int seed, const fs::path& assets) {
  Scene scene;
  if (spec.kind == WorldKind::kFile) {
    WithOrigin(spec.origin, [&] { ImportWorld(spec, assets, scene); });
  } else {
    constexpr std::array kBuilders = {BuildHome,    BuildOffice, BuildHall, BuildStreet,
                                      BuildSavanna, BuildHouse,  BuildCafe};
    kBuilders[static_cast<int>(spec.kind)]({scene, spec, seed});
  }
  for (const SurfaceSpec& surface : spec.surfaces) {
    WithOrigin(surface.origin, [&] { Resurface(surface, assets, scene.world); });
  }
  if (!spec.sky.empty()) {
    WithOrigin(spec.origin, [&] { scene.world.sky_image = ImportSky(assets / spec.sky); });
  }
  return scene;
}

}  // namespace stillmap::sim
