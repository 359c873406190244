#include "stillmap/sim/world/imported_world.h"

#include <fmt/core.h>

#include <map>

#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/sim/assets/model_import.h"
#include "stillmap/sim/scene/classes.h"
#include "stillmap/sim/world/floor_plan.h"

namespace stillmap::sim {
namespace {

constexpr float kMinWorldSide = 1;
constexpr float kMaxWorldSide = 2000;
constexpr float kHeadroom = 3;

std::string ClassOf(const std::string& node_name, const WorldSpec& spec) {
  std::string name = Lowered(node_name);
  for (const ClassRule& rule : spec.classes) {
    if (name.find(Lowered(rule.name)) != std::string::npos) return rule.class_name;
  }
  std::ranges::replace(name, '_', ' ');
  std::string_view best = "other";
  std::size_t longest = 0;
  for (const std::string_view known : kBuiltInClasses) {
    if (known.size() > longest && name.find(known) != std::string::npos) {
      best = known;
      longest = known.size();
    }
  }
  return std::string(best);
}

struct Level {
  float area = 0;
  float height = 0;
};

// The level surfaces, from the bottom up, in layers of a centimetre.
std::vector<Level> FindLevels(const std::vector<Object>& objects) {
  std::map<long, Level> layers;
  for (const Object& object : objects) {
    for (const Mesh& mesh : object.meshes) {
      for (const auto& [a, b, c] : mesh.triangles) {
        const Vector3f& corner = mesh.positions[a];
        const Vector3f normal = (mesh.positions[b] - corner).cross(mesh.positions[c] - corner);
        if (std::abs(normal.z()) <= 0.999F * normal.norm()) continue;
        Level& level = layers[std::lround(100 * corner.z())];
        level = {level.area + normal.norm() / 2, corner.z()};
      }
    }
  }
  std::vector<Level> levels;
  levels.reserve(layers.size());
  for (const auto& [key, level] : layers) levels.push_back(level);
  return levels;
}

// Sets the floor to the top of the lowest large slab, and returns the height of the ceiling, if
// any.
std::optional<float> FindStorey(const std::vector<Object>& objects, float& floor) {
  constexpr float kMaxSlabThickness = 0.6F;
  std::vector<Level> levels = FindLevels(objects);
  if (levels.empty()) return std::nullopt;
  const float largest = std::ranges::max(levels, {}, &Level::area).area;
  std::erase_if(levels, [&](const Level& level) { return level.area < largest / 2; });
  for (const Level& level : levels) {
    if (level.height > levels.front().height + kMaxSlabThickness) return level.height - floor;
    floor = level.height;
  }
  return std::nullopt;
}

// For a file that brings no lamps of its own.
void AddLamps(const FloorPlan& plan, World& world) {
  const Vector2f size = world.limits.sizes().head<2>();
  const float spacing = std::max(3.F, std::sqrt(size.prod() / 32));
  const Eigen::Array2i counts = (size.array() / spacing).round().max(1).cast<int>();
  for (int i = 0; i < counts.prod() && world.lamps.size() < World::kMaxLamps; ++i) {
    const int row = i / counts.x();
    const Eigen::Array2f share =
        (Eigen::Array2f(i % counts.x(), row) + 0.5F) / counts.cast<float>();
    const Vector2f at = world.limits.min().head<2>() + size.cwiseProduct(share.matrix());
    if (!plan.HasFloor(at)) continue;
    world.lamps.push_back({AtHeight(at, world.limits.max().z() - 0.45F),
                           Colour::Constant(spacing * spacing / 9), 1.7F * spacing});
  }
}

}  // namespace

void ImportWorld(const WorldSpec& spec, const std::filesystem::path& assets, Scene& scene) {
  ImportedScenery scenery =
      ImportScenery(assets / spec.file, spec.up, static_cast<float>(spec.scale));
  AlignedBox3f bounds;
  for (const Object& object : scenery.objects) bounds.extend(BoundsOf(object.meshes));
  const Vector3f size = bounds.sizes();
  if (size.head<2>().minCoeff() < kMinWorldSide || size.maxCoeff() > kMaxWorldSide) {
    throw InputError(fmt::format(
        "{} measures {:.3g} x {:.3g} x {:.3g} m, but a world must be {} to {} m across. Set "
        "\"scale\" (0.01 for centimetres) and \"up\".",
        spec.file, size.x(), size.y(), size.z(), kMinWorldSide, kMaxWorldSide));
  }
  if (scenery.lamps.size() > World::kMaxLamps) {
    throw InputError(fmt::format("{} has {} lights, beyond the limit of {}.", spec.file,
                                 scenery.lamps.size(), World::kMaxLamps));
  }

  World& world = scene.world;
  float floor = bounds.min().z();
  const std::optional<float> ceiling = FindStorey(scenery.objects, floor);
  world.is_indoors = ceiling.has_value();
  world.shift = -AtHeight(bounds.center().head<2>(), floor);
  world.limits = {AtHeight(-size.head<2>() / 2, 0),
                  AtHeight(size.head<2>() / 2,
                           ceiling.value_or(std::max(bounds.max().z() - floor, kHeadroom)))};
  for (Object& object : scenery.objects) {
    for (Mesh& mesh : object.meshes) Move(mesh, Placed(world.shift));
    object.identity = {scene.NewId(), ClassOf(object.identity.class_name, spec), {}};
    const AlignedBox3f own = BoundsOf(object.meshes);
    object.world_from_object = Placed(AtHeight(own.center().head<2>(), own.min().z()));
  }
  world.objects = std::move(scenery.objects);
  world.lamps = std::move(scenery.lamps);
  for (Lamp& lamp : world.lamps) lamp.position += world.shift;

  const FloorPlan plan(VoxelGrid(world), FloorPlan::kStepHeight,
                       std::min(1.8F, world.limits.max().z() - 0.2F));
  const std::optional<Vector2f> open = plan.MostOpenPoint();
  if (!open) {
    throw InputError(fmt::format("{} has no free floor. Check \"up\" and \"scale\".", spec.file));
  }
  world.free_point = AtHeight(*open, std::min(1.2F, world.limits.max().z() / 2));
  if (world.is_indoors && world.lamps.empty()) AddLamps(plan, world);
}

}  // namespace stillmap::sim
