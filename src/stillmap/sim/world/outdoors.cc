#include "stillmap/sim/assets/belongings.h"
#include "stillmap/sim/assets/finishes.h"
#include "stillmap/sim/assets/furniture.h"
#include "stillmap/sim/assets/outdoor_props.h"
#include "stillmap/sim/world/site.h"

namespace stillmap::sim {
namespace {

// From the middle of the road.
constexpr float kToKerb = 4.5F;
constexpr float kToHouses = 8;
constexpr float kHouseDepth = 10;
// Low enough to roll over, as robots and people stay on z = 0.
constexpr float kKerbHeight = 0.02F;

// In a frame with y along the road and x pointing at its middle from one side.
void AddHouses(const Site& site, const Transform& frame, float length, Random& random) {
  for (float y = -length / 2; y < length / 2 - 1;) {
    const float left = length / 2 - y;
    const float width = left < 22 ? left : random.Uniform(8, 14);
    // Uneven fronts let a LiDAR tell how far along the street it is.
    const Vector3f front(-kToHouses - random.Uniform(0, 1.2F), y + width / 2, 0);
    site.Add(House(kHouseDepth, width, random), frame * Placed(front));
    y += width;
  }
}

void AddStreetFurniture(const Site& site, const Transform& frame, float length, Random& random) {
  constexpr float kPitch = 6.5F;
  constexpr std::array kOnPavement = {Tree, Tree, StreetLamp, Bench, Bin};
  for (int i = 1; i < static_cast<int>(length / kPitch); ++i) {
    const float y = i * kPitch - length / 2;
    const Vector3f at(-kToKerb - 0.7F, y + random.Signed(1.5F), kKerbHeight);
    site.Add(random.Pick(kOnPavement)(random), frame * Placed(at));
    if (random.Chance(0.4F)) {
      const Vector3f parked(1.1F - kToKerb, y + random.Signed(0.7F), 0);
      site.Add(Car(random), frame * Placed(parked, -kPiF / 2));
    }
  }
}

void AddRoadside(const Site& site, const Transform& frame, float road_length, bool is_inner,
                 Random& random) {
  const float grow = is_inner ? -2 : 2;
  Prop pavement("pavement");
  const float half = (road_length + grow * kToKerb) / 2;
  Material flags = Tiles(0.6F, random);
  flags.albedo = Colour::Constant(0.42F);
  flags.roughness = 0.9F;
  // Each pavement has one of its two corners, so that none lies on another.
  constexpr float kWidth = kToHouses + 1.2F - kToKerb;
  pavement.Box({-kToKerb - kWidth, -half, 0}, {-kToKerb, half + grow / 2 * kWidth, kKerbHeight},
               flags);
  site.Add(std::move(pavement), frame);
  AddHouses(site, frame, road_length + grow * (kToHouses + 1.2F), random);
  if (site.spec.clutter) AddStreetFurniture(site, frame, road_length - 2 * kToHouses, random);
}

constexpr float kPlainRadius = 25;

// Flat where robots and people go, unless the scenario asks for hills, and hilly beyond.
float SavannaHeight(const Vector2f& at, const WorldSpec& spec, std::uint64_t seed) {
  const float rise = SmoothStep(1.5F * kPlainRadius, 6 * kPlainRadius, at.norm());
  const float near = static_cast<float>(spec.hills) * SmoothStep(8, 20, at.norm());
  return rise * (7 + 9 * Noise(at / 70, 1024, seed) + 2.5F * Noise(at / 22, 1024, seed + 1)) +
         near * (1 + Noise(at / 18, 1024, seed + 2)) / 2;
}

Prop Terrain(const WorldSpec& spec, std::uint64_t seed, Random& random) {
  constexpr std::uint32_t kCells = 120;
  constexpr float kCellSize = 5;
  Prop terrain("ground");
  Mesh& mesh = terrain.meshes.emplace_back();
  mesh.material = Patterned(Pattern::kGrass, Colour(0.52F, 0.4F, 0.17F), 4, random);
  mesh.material.mottle = 0.3F;
  for (std::uint32_t y = 0; y <= kCells; ++y) {
    for (std::uint32_t x = 0; x <= kCells; ++x) {
      const Vector2f at = kCellSize * Vector2f(x - kCells / 2.F, y - kCells / 2.F);
      mesh.positions.push_back(AtHeight(at, SavannaHeight(at, spec, seed)));
      mesh.uvs.push_back(at);
      const std::uint32_t here = y * (kCells + 1) + x;
      if (x == 0 || y == 0) continue;
      mesh.triangles.push_back({here - kCells - 2, here - kCells - 1, here});
      mesh.triangles.push_back({here - kCells - 2, here, here - 1});
    }
  }
  ComputeNormals(mesh.positions, mesh.triangles, mesh.normals);
  return terrain;
}

}  // namespace

void BuildStreet(const Site& site) {
  Random random(site.seed, "street");
  World& world = site.scene.world;
  const Vector2f half(78, 53);
  const Vector2f reach = half.array() + kToHouses;
  world.is_indoors = false;
  world.limits = {AtHeight(-reach, 0), AtHeight(reach, 5)};
  world.loop = {-half, {half.x(), -half.y()}, half, {-half.x(), half.y()}};
  world.free_point = {0, -half.y(), 1.2F};
  site.AddBox("road", {-300, -300, -0.3F}, {300, 300, 0},
              Patterned(Pattern::kStone, Colour::Constant(0.14F), 3, random));

  for (int side = 0; side < 4; ++side) {
    const float length = 2 * half[1 - side % 2];
    const Transform outer =
        Placed(Vector3f::Zero(), side * kPiF / 2) * Placed({-half[side % 2], 0, 0});
    AddRoadside(site, outer, length, false, random);
    AddRoadside(site, outer * Placed(Vector3f::Zero(), kPiF), length, true, random);
    Prop dashes("road");
    for (int i = 1; i < static_cast<int>(length / 6); ++i) {
      const float y = 6 * i - length / 2;
      dashes.Box({-0.07F, y, 0}, {0.07F, y + 2.5F, 0.004F},
                 Patterned(Pattern::kStone, Colour::Constant(0.9F), 1, random));
    }
    site.Add(std::move(dashes), outer);
  }
}

void BuildSavanna(const Site& site) {
  constexpr float kClearingRadius = 3;
  Random random(site.seed, "savanna");
  World& world = site.scene.world;
  world.is_indoors = false;
  world.limits = {Vector3f(-kPlainRadius, -kPlainRadius, 0),
                  Vector3f(kPlainRadius, kPlainRadius, 20)};
  world.free_point = {0, 0, 1.2F};
  const std::uint64_t seed = random.Bits();
  site.Add(Terrain(site.spec, seed, random));

  const auto scatter = [&](Prop (*make)(Random&), int count, float radius) {
    for (int i = 0; i < count; ++i) {
      const float distance = kClearingRadius + radius * std::sqrt(random.Unit());
      const Vector2f at = distance * Heading(random.Angle());
      const Transform pose =
          Placed(AtHeight(at, SavannaHeight(at, site.spec, seed)), random.Angle());
      site.Add(make(random), pose);
    }
  };
  scatter(Acacia, 16, 35);
  scatter(Acacia, 70, 150);
  if (!site.spec.clutter) return;
  scatter(Bush, 90, 60);
  scatter(Rock, 70, 45);
  scatter(GrassTuft, 900, 40);
}

}  // namespace stillmap::sim
