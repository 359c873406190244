#include "stillmap/sim/assets/furniture.h"

#include "stillmap/sim/assets/finishes.h"

namespace stillmap::sim {
namespace {

void AddLegs(float depth, float width, float height, float side, const Material& material,
             Prop& prop) {
  for (const float x : {-1.F, 1.F}) {
    for (const float y : {-1.F, 1.F}) {
      const Vector3f outer(x * depth / 2, y * width / 2, 0);
      prop.Box(outer, outer + Vector3f(-x * side, -y * side, height), material);
    }
  }
}

Prop TableOf(std::string name, float depth, float width, float height, Random& random) {
  Prop table(std::move(name));
  const Material wood = Wood(random);
  table.Slab(depth, width, height - 0.035F, height, wood);
  table.Slab(depth - 0.12F, width - 0.12F, height - 0.1F, height - 0.035F, wood);
  AddLegs(depth - 0.08F, width - 0.08F, height - 0.035F, 0.055F,
          random.Chance(0.3F) ? Grey(0.04F) : wood, table);
  return table;
}

Prop Seating(std::string name, int seats, Random& random) {
  constexpr float kSeatWidth = 0.62F;
  Prop couch(std::move(name));
  const Material cloth = Upholstery(random);
  const float half = seats * kSeatWidth / 2;
  AddLegs(0.76F, 2 * half + 0.2F, 0.12F, 0.05F, Grey(0.05F), couch);
  couch.Cushion({-0.43F, -half - 0.1F, 0.08F}, {0.41F, half + 0.1F, 0.32F}, cloth);
  couch.Cushion({-0.45F, -half - 0.1F, 0.1F}, {-0.25F, half + 0.1F, 0.8F}, cloth);
  for (const float side : {-1.F, 1.F}) {
    couch.Cushion({-0.44F, side * (half - 0.02F), 0.08F}, {0.43F, side * (half + 0.19F), 0.62F},
                  cloth);
  }
  for (int seat = 0; seat < seats; ++seat) {
    const float y = -half + seat * kSeatWidth;
    couch.Cushion({-0.3F, y, 0.29F}, {0.45F, y + kSeatWidth, 0.46F}, cloth);
    couch.Cushion({-0.32F, y, 0.42F}, {-0.13F, y + kSeatWidth, 0.88F}, cloth);
    if (random.Chance(0.6F)) {
      couch.Cushion({-0.14F, y + 0.12F, 0.45F}, {-0.01F, y + 0.5F, 0.78F}, Upholstery(random));
    }
  }
  return couch;
}

// A carcass with a grid of doors or drawers on its front.
Prop Cupboard(std::string name, const Vector3f& size, int columns, int rows,
              const Material& material) {
  constexpr float kGap = 0.007F;
  constexpr float kPlinth = 0.07F;
  Prop cupboard(std::move(name));
  const float front = size.x() / 2;
  cupboard.Slab(size.x() - 0.06F, size.y() - 0.04F, 0, kPlinth, Grey(0.04F));
  cupboard.Slab(size.x(), size.y(), kPlinth, size.z(), material);
  cupboard.Sheet({front + 0.002F, 0, (kPlinth + size.z()) / 2}, size.y() - kGap,
                 size.z() - kPlinth - kGap, Grey(0.02F));
  const Vector3f door(0.018F, size.y() / columns, (size.z() - kPlinth) / rows);
  const Vector3f gap(0, kGap, kGap);
  for (int i = 0; i < columns * rows; ++i) {
    const int row = i / columns;
    const Vector3f low(front, -size.y() / 2 + door.y() * (i % columns), kPlinth + door.z() * row);
    cupboard.Box(low + gap, low + door - gap, material);
    const Vector3f handle = low + door.cwiseProduct(Vector3f(1, 0.5F, 0.65F));
    cupboard.Box(handle - Vector3f(0, 0.06F, 0.01F), handle + Vector3f(0.02F, 0.06F, 0.01F),
                 Metal(0.3F));
  }
  return cupboard;
}

Material CupboardFinish(Random& random) {
  return random.Chance(0.65F) ? Wood(random) : Plain(MutedColour(random), 0.4F);
}

void FillShelf(float half_width, float z, Random& random, Prop& bookcase) {
  for (float y = -half_width; y < half_width - 0.06F;) {
    const float thickness = random.Uniform(0.022F, 0.055F);
    if (random.Chance(0.07F)) {
      y += 4 * thickness;
      continue;
    }
    const Vector3f far{random.Uniform(0.06F, 0.13F), y + thickness,
                       z + random.Uniform(0.17F, 0.29F)};
    bookcase.Box({-0.12F, y + 0.002F, z}, far,
                 Plain(random.Chance(0.25F) ? MutedColour(random) : VividColour(random)));
    y += thickness;
  }
}

}  // namespace

Prop Table(Random& random) {
  return TableOf("dining table", 0.85F, random.Uniform(1.2F, 1.7F), 0.75F, random);
}

Prop CoffeeTable(Random& random) {
  return TableOf("table", 0.55F, random.Uniform(0.6F, 1.1F), 0.45F, random);
}

Prop Desk(Random& random) {
  const float width = random.Uniform(1.3F, 1.6F);
  Prop desk = TableOf("desk", 0.7F, width, 0.74F, random);
  for (Mesh& mesh : Cupboard("", {0.52F, 0.4F, 0.62F}, 1, 3, CupboardFinish(random)).meshes) {
    Move(mesh, Placed({0, width / 2 - 0.32F, 0}));
    desk.meshes.push_back(std::move(mesh));
  }
  return desk;
}

Prop Chair(Random& random) {
  Prop chair("chair");
  const Material frame = Wood(random);
  AddLegs(0.42F, 0.42F, 0.42F, 0.035F, frame, chair);
  chair.Slab(0.44F, 0.44F, 0.4F, 0.435F, frame);
  chair.Cushion({-0.19F, -0.21F, 0.425F}, {0.22F, 0.21F, 0.48F}, Upholstery(random));
  for (const float side : {-1.F, 1.F}) {
    chair.Box({-0.21F, side * 0.175F, 0.435F}, {-0.175F, side * 0.21F, 0.92F}, frame);
  }
  for (const float z : {0.58F, 0.7F, 0.82F}) {
    chair.Box({-0.205F, -0.175F, z}, {-0.185F, 0.175F, z + 0.075F}, frame);
  }
  return chair;
}

Prop Couch(Random& random) { return Seating("couch", random.Integer(2, 3), random); }

Prop Armchair(Random& random) { return Seating("chair", 1, random); }

Prop Bench(Random& random) {
  Prop bench("bench");
  const Material wood = Wood(random);
  AddLegs(0.42F, 1.4F, 0.42F, 0.05F, Grey(0.05F), bench);
  for (int slat = 0; slat < 4; ++slat) {
    const float x = -0.22F + 0.113F * slat;
    bench.Box({x, -0.8F, 0.42F}, {x + 0.1F, 0.8F, 0.46F}, wood);
  }
  return bench;
}

Prop Bed(Random& random) {
  Prop bed("bed");
  const float half = random.Uniform(0.5F, 0.8F);
  const Material wood = Wood(random);
  AddLegs(2, 2 * half, 0.15F, 0.07F, wood, bed);
  bed.Slab(2, 2 * half, 0.15F, 0.3F, wood);
  bed.Box({-1.05F, -half, 0}, {-1, half, 1}, wood);
  bed.Cushion({-1, -half, 0.27F}, {1, half, 0.5F}, Grey(0.8F, 1));
  const Pattern print = random.Chance(0.5F) ? Pattern::kPlaid : Pattern::kWallpaper;
  bed.Cushion({-0.5F, -half - 0.04F, 0.28F}, {1.04F, half + 0.04F, 0.56F},
              Patterned(print, VividColour(random) + 0.1F, 1.6F, random));
  for (const float side : {-1.F, 1.F}) {
    bed.Cushion({-0.95F, side * 0.03F, 0.48F}, {-0.58F, side * (half - 0.05F), 0.61F},
                Upholstery(random));
  }
  return bed;
}

Prop Bookcase(Random& random) {
  constexpr float kShelfPitch = 0.35F;
  Prop bookcase("bookcase");
  const Material finish = CupboardFinish(random);
  const float half = random.Uniform(0.4F, 0.7F);
  const int shelves = random.Integer(4, 6);
  const float height = shelves * kShelfPitch + 0.05F;
  bookcase.Box({-0.16F, -half, 0}, {-0.145F, half, height}, finish);
  for (const float side : {-1.F, 1.F}) {
    bookcase.Box({-0.16F, side * half, 0}, {0.16F, side * (half + 0.025F), height}, finish);
  }
  for (int shelf = 0; shelf <= shelves; ++shelf) {
    const float top = 0.05F + shelf * kShelfPitch;
    bookcase.Box({-0.145F, -half, top - 0.025F}, {0.155F, half, top}, finish);
    if (shelf < shelves) FillShelf(half, top, random, bookcase);
  }
  return bookcase;
}

Prop Sideboard(Random& random) {
  const int columns = random.Integer(2, 3);
  const int rows = random.Integer(1, 3);
  return Cupboard("cabinet", {0.42F, 0.5F * columns, 0.5F + 0.13F * rows}, columns, rows,
                  CupboardFinish(random));
}

Prop Wardrobe(Random& random) {
  const int doors = random.Integer(2, 3);
  return Cupboard("cabinet", {0.55F, 0.45F * doors, 1.95F}, doors, 1, CupboardFinish(random));
}

Prop Counter(Random& random) {
  const int columns = random.Integer(2, 4);
  Prop counter =
      Cupboard("counter", {0.56F, 0.55F * columns, 0.86F}, columns, 2, CupboardFinish(random));
  counter.Slab(0.62F, 0.55F * columns + 0.03F, 0.86F, 0.9F, Stone(random));
  return counter;
}

Prop Refrigerator(Random& random) {
  Prop fridge = Cupboard("refrigerator", {0.62F, 0.62F, 1.8F}, 1, 2, Grey(0.8F, 0.3F));
  fridge.Sheet({0.332F, random.Signed(0.12F), 1.25F}, 0.2F, 0.28F, Printed(PaintNotice(random)));
  return fridge;
}

Prop Plinth(Random& random) {
  Prop plinth("plinth");
  const Material stone = Stone(random);
  const float height = random.Uniform(0.5F, 1);
  plinth.Slab(0.62F, 0.62F, 0, 0.1F, stone);
  plinth.Slab(0.5F, 0.5F, 0.1F, height, stone);
  plinth.Sheet({0.253F, 0, height - 0.2F}, 0.3F, 0.25F, Printed(PaintNotice(random)));
  return plinth;
}

}  // namespace stillmap::sim
