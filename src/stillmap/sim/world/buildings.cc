#include "stillmap/sim/assets/belongings.h"
#include "stillmap/sim/assets/finishes.h"
#include "stillmap/sim/assets/furniture.h"
#include "stillmap/sim/assets/outdoor_props.h"
#include "stillmap/sim/world/furnishing.h"

namespace stillmap::sim {
namespace {

constexpr float kDoorWidth = 1.15F;

struct Plot {
  AlignedBox2f area;
  std::vector<Opening> openings;
};

struct Layout {
  int columns;
  int rows;
  float shortest;
  float longest;
  float height;
};

// Where the walls cross one axis, centred on 0.
std::vector<float> WallLines(int rooms, const Layout& layout, Random& random) {
  std::vector<float> lines = {0};
  for (int i = 0; i < rooms; ++i) {
    lines.push_back(lines.back() + random.Uniform(layout.shortest, layout.longest));
  }
  const float middle = lines.back() / 2;
  for (float& line : lines) line -= middle;
  return lines;
}

// `share` runs along the wall from -1 to 1, the same way for both rooms that have the wall.
Vector2f OnSide(const AlignedBox2f& area, int side, float share) {
  const int across = side % 2;
  Vector2f point = area.center();
  point[across] = (side < 2 ? area.min() : area.max())[across];
  point[1 - across] += share * area.sizes()[1 - across] / 2;
  return point;
}

void Connect(Plot& first, Plot& second, int side, bool has_door, bool has_glass, Random& random) {
  const auto open = [&](OpeningKind kind, float share, float width) {
    const Vector2f centre = OnSide(first.area, side, share);
    first.openings.push_back({kind, side, centre, width, true});
    second.openings.push_back({kind, side - 2, centre, width, false});
  };
  const float share = random.Uniform(0.3F, 0.45F) * (random.Chance(0.5F) ? 1 : -1);
  if (has_door) open(OpeningKind::kDoor, share, kDoorWidth);
  const float length = first.area.sizes()[1 - side % 2];
  if (has_glass) open(OpeningKind::kGlassWall, std::copysign(0.47F, -share), 0.42F * length);
}

// A grid of rooms. One corner is left out, which gives the building a concave outline.
std::vector<Plot> PlanRooms(const Layout& layout, bool glass_walls, Random& random) {
  const std::vector<float> xs = WallLines(layout.columns, layout, random);
  const std::vector<float> ys = WallLines(layout.rows, layout, random);
  std::vector<Plot> plots;
  for (int i = 0; i < layout.columns * layout.rows - 1; ++i) {
    const int x = i % layout.columns;
    const int y = i / layout.columns;
    plots.push_back({{Vector2f(xs[x], ys[y]), Vector2f(xs[x + 1], ys[y + 1])}, {}});
  }
  const int count = static_cast<int>(plots.size());
  for (int i = 0; i < count; ++i) {
    const int x = i % layout.columns;
    const std::array<int, 4> neighbours = {x > 0 ? i - 1 : -1, i - layout.columns,
                                           x + 1 < layout.columns ? i + 1 : -1, i + layout.columns};
    for (int side = 0; side < 4; ++side) {
      const int other = neighbours[side];
      if (other < 0 || other >= count) {
        const Opening window{OpeningKind::kWindow, side,
                             OnSide(plots[i].area, side, random.Signed(0.35F)),
                             random.Uniform(1, 1.7F)};
        if (random.Chance(0.65F)) plots[i].openings.push_back(window);
      } else if (other > i) {
        // Every row is joined up, and the first column joins the rows.
        const bool has_door = random.Chance(0.75F) || side == 2 || x == 0;
        Connect(plots[i], plots[other], side, has_door, glass_walls, random);
      }
    }
  }
  return plots;
}

// What is seen through the windows.
void AddGarden(const Site& site) {
  Random random(site.seed, "garden");
  site.AddBox("ground", {-300, -300, -0.4F}, {300, 300, -0.1F},
              Patterned(Pattern::kGrass, Colour(0.14F, 0.22F, 0.06F), 5, random));
  const float radius = site.scene.world.limits.sizes().head<2>().norm() / 2;
  for (int i = 0; i < 24; ++i) {
    const Vector2f at = Heading(kPiF * i / 12) * (radius + random.Uniform(3, 10));
    site.Add(i % 2 == 0 ? Tree(random) : Bush(random), Placed(AtHeight(at, -0.1F)));
  }
}

Material FloorFor(RoomUse use, Random& random) {
  if (use == RoomUse::kKitchen) return Tiles(random.Uniform(0.3F, 0.5F), random);
  const bool is_office = use >= RoomUse::kWorkroom;
  return random.Chance(is_office ? 0.7F : 0.15F) ? Carpet(random) : Planks(random);
}

// The plots take the uses in turn.
void BuildPlots(const Site& site, std::vector<Plot> plots, float height,
                std::span<const RoomUse> uses, int first_use) {
  World& world = site.scene.world;
  // In front of a door, where no furniture goes.
  const Opening& door = *std::ranges::find(plots[0].openings, OpeningKind::kDoor, &Opening::kind);
  world.free_point = AtHeight(door.centre + 0.6F * Heading(door.side * kPiF / 2), 1.2F);
  for (std::size_t i = 0; i < plots.size(); ++i) {
    world.limits.extend(AtHeight(plots[i].area.min(), 0));
    world.limits.extend(AtHeight(plots[i].area.max(), height));
    Random random(site.seed, "room", i);
    const RoomUse use = uses[(first_use + i) % uses.size()];
    std::array<Material, 4> walls;
    walls.fill(use <= RoomUse::kStudy && random.Chance(0.3F) ? Wallpaper(random)
                                                             : WallPaint(random));
    if (random.Chance(0.6F)) {
      const int side = random.Integer(0, 3);
      walls[side] = random.Chance(0.4F) ? Brickwork(random) : Wallpaper(random);
    }
    Room room(site, plots[i].area, height, std::move(plots[i].openings));
    room.Build(FloorFor(use, random), walls, random);
    room.Light(3.6F, 1.5F, random);
    Furnish(use, site.spec.clutter, random, room);
  }
  AddGarden(site);
}

void BuildRooms(const Site& site, const Layout& layout, std::span<const RoomUse> uses) {
  Random plan(site.seed, "plan");
  std::vector<Plot> plots = PlanRooms(layout, site.spec.glass_walls, plan);
  const int first_use = plan.Integer(0, static_cast<int>(uses.size()) - 1);
  BuildPlots(site, std::move(plots), layout.height, uses, first_use);
}

void AddColumn(const Vector2f& at, const Site& site, Random& random, Room& hall) {
  Prop column("column");
  const Material stone = Stone(random);
  const float height = site.scene.world.limits.max().z();
  column.Slab(0.7F, 0.7F, 0, 0.15F, stone);
  column.Rod({0, 0, 0.15F}, {0, 0, height - 0.2F}, 0.27F, stone, 0.85F);
  column.Slab(0.7F, 0.7F, height - 0.2F, height, stone);
  site.Add(std::move(column), Placed(AtHeight(at, 0)));
  hall.Reserve({at.array() - 0.35F, at.array() + 0.35F});
}

void AddExhibits(Random& random, Room& hall) {
  constexpr std::array kAlongWalls = {Bench, Bookcase, PottedPlant, Couch, Sideboard, Carton};
  for (int i = 0; i < 24; ++i) {
    hall.AgainstWall(kAlongWalls[i % kAlongWalls.size()](random), random);
  }
  for (int i = 0; i < 22; ++i) {
    if (const auto plinth = hall.InTheOpen(Plinth(random), 0.5F, random)) {
      hall.OnTop(*plinth, i % 3 == 0 ? Vase(random) : Sculpture(random), 0, random);
    }
    if (i % 2 == 0) {
      hall.InTheOpen(random.Pick(std::array{Bench, Carton, PottedPlant})(random), 0.4F, random);
    }
  }
  for (int i = 0; i < 60; ++i) hall.OnWall(WallHanging(random), 0.3F, random);
}

}  // namespace

void BuildHome(const Site& site) {
  constexpr std::array kUses = {RoomUse::kLiving, RoomUse::kKitchen, RoomUse::kBedroom,
                                RoomUse::kStudy, RoomUse::kLiving};
  BuildRooms(site, {3, 2, 4.2F, 6, 2.7F}, kUses);
}

void BuildOffice(const Site& site) {
  constexpr std::array kUses = {RoomUse::kWorkroom, RoomUse::kMeeting,  RoomUse::kWorkroom,
                                RoomUse::kKitchen,  RoomUse::kWorkroom, RoomUse::kMeeting};
  BuildRooms(site, {3, 3, 4.6F, 6.6F, 2.9F}, kUses);
}

void BuildHouse(const Site& site) {
  constexpr std::array kUses = {RoomUse::kLiving,  RoomUse::kKitchen, RoomUse::kBedroom,
                                RoomUse::kStudy,   RoomUse::kBedroom, RoomUse::kLiving,
                                RoomUse::kKitchen, RoomUse::kStudy};
  BuildRooms(site, {3, 3, 4.5F, 5, 2.7F}, kUses);
}

// A long dining room, with three back rooms along one side.
void BuildCafe(const Site& site) {
  constexpr std::array kUses = {RoomUse::kKitchen, RoomUse::kStudy, RoomUse::kKitchen,
                                RoomUse::kDining};
  constexpr Layout kBackRooms{3, 1, 4.6F, 5.4F, 3};
  constexpr float kHalfDepth = 6;
  Random plan(site.seed, "plan");
  const std::vector<float> xs = WallLines(kBackRooms.columns, kBackRooms, plan);
  const float partition = plan.Uniform(-2.2F, -1.8F);
  Plot dining{{Vector2f(xs.front(), partition), Vector2f(xs.back(), kHalfDepth)}, {}};
  std::vector<Plot> plots;
  for (int i = 0; i < kBackRooms.columns; ++i) {
    Plot& room = plots.emplace_back(
        Plot{{Vector2f(xs[i], -kHalfDepth), Vector2f(xs[i + 1], partition)}, {}});
    Connect(room, dining, 3, true, site.spec.glass_walls, plan);
    dining.openings.push_back(
        {OpeningKind::kWindow, 3, OnSide(dining.area, 3, 0.65F * (i - 1)), 1.7F});
  }
  plots.push_back(std::move(dining));
  BuildPlots(site, std::move(plots), kBackRooms.height, kUses, 0);
}

void BuildHall(const Site& site) {
  constexpr float kLaneHalfWidth = 0.7F;
  Random random(site.seed, "hall");
  World& world = site.scene.world;
  world.limits = {Vector3f(-10, -7.5F, 0), Vector3f(10, 7.5F, 4)};
  world.loop = {{-7.5F, -5}, {7.5F, -5}, {7.5F, 5}, {-7.5F, 5}};
  world.free_point = {0, -5, 1.2F};

  const AlignedBox2f plot(world.limits.min().head<2>(), world.limits.max().head<2>());
  std::vector<Opening> openings;
  for (int i = 0; i < 8; ++i) {
    const Vector2f centre = OnSide(plot, i / 2, i % 2 == 0 ? -0.45F : 0.45F);
    openings.push_back(site.spec.glass_walls ? Opening{OpeningKind::kGlassWall, i / 2, centre, 5}
                                             : Opening{OpeningKind::kWindow, i / 2, centre, 1.6F});
  }
  Room hall(site, plot, world.limits.max().z(), std::move(openings));
  std::array<Material, 4> walls;
  for (Material& wall : walls) wall = WallPaint(random);
  hall.Build(Tiles(0.6F, random), walls, random);
  hall.Light(5, 3.2F, random);
  for (std::size_t i = 0; i < world.loop.size(); ++i) {
    const AlignedBox2f lane =
        AlignedBox2f(world.loop[i]).extend(world.loop[(i + 1) % world.loop.size()]);
    hall.Reserve({lane.min().array() - kLaneHalfWidth, lane.max().array() + kLaneHalfWidth});
  }
  for (const float y : {-1.F, 1.F}) {
    for (const float x : {-6.F, -2.F, 2.F, 6.F}) AddColumn({x, 3.5F * y}, site, random, hall);
    for (const float x : {-8.7F, 8.7F}) AddColumn({x, 6.2F * y}, site, random, hall);
  }
  if (site.spec.clutter) AddExhibits(random, hall);
  AddGarden(site);
}

}  // namespace stillmap::sim
