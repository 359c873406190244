#include "stillmap/sim/assets/belongings.h"

#include "stillmap/sim/assets/finishes.h"

namespace stillmap::sim {
namespace {

Prop Book(Random& random) {
  Prop book("book");
  const Material cover = Patterned(Pattern::kWallpaper, VividColour(random), 0.6F, random);
  book.Slab(0.16F, 0.23F, 0, 0.004F, cover);
  book.Slab(0.152F, 0.22F, 0.004F, 0.036F, Grey(0.8F));
  book.Slab(0.16F, 0.23F, 0.036F, 0.04F, cover);
  return book;
}

Prop SportsBall(Random& random) {
  Prop ball("sports ball");
  ball.Ball({0, 0, 0.1F}, Vector3f::Constant(0.1F),
            Patterned(Pattern::kPlaid, VividColour(random) + 0.2F, 1.2F, random));
  return ball;
}

Prop Clock() {
  Prop clock("clock");
  const Vector3f centre(0, 0, 0.17F);
  clock.Rod(centre, centre + Vector3f(0.03F, 0, 0), 0.17F, Grey(0.03F));
  clock.Rod(centre, centre + Vector3f(0.033F, 0, 0), 0.15F, Grey(0.85F));
  const auto mark = [&](float hour, float from, float to) {
    const Vector3f outward(0, std::sin(hour * kPiF / 6), std::cos(hour * kPiF / 6));
    const Vector3f hub = centre + Vector3f(0.036F, 0, 0);
    clock.Rod(hub + from * outward, hub + to * outward, 0.005F, Grey(0.02F));
  };
  for (int hour = 0; hour < 12; ++hour) mark(hour, 0.115F, 0.14F);
  mark(10.2F, 0, 0.08F);
  mark(2, 0, 0.11F);
  return clock;
}

}  // namespace

Prop PottedPlant(Random& random) {
  Prop plant("potted plant");
  plant.Lathe({{0, 0}, {0.12F, 0}, {0.17F, 0.3F}, {0.15F, 0.3F}, {0.15F, 0.27F}, {0, 0.27F}},
              Plain(VividColour(random)));
  const Material green = Foliage(random);
  const float height = random.Uniform(0.8F, 1.6F);
  plant.Rod({0, 0, 0.27F}, {0, 0, height}, 0.014F, Wood(random), 0.5F);
  Mesh leaves;
  leaves.material = green;
  for (int i = 0; i < 40; ++i) {
    Mesh leaf = Ellipsoid({0.17F, 0, 0}, {0.15F, 0.05F, 0.008F}, green, 6);
    const Quaternionf lift = Turn(random.Uniform(-1.1F, 0.3F), Vector3f::UnitY());
    Move(leaf, Placed({0, 0, random.Uniform(0.45F, height)}, Turn(2.4F * i) * lift));
    Append(leaf, leaves);
  }
  plant.meshes.push_back(std::move(leaves));
  return plant;
}

Prop FloorLamp(Random& random) {
  Prop lamp("lamp");
  lamp.Rod({0, 0, 0}, {0, 0, 0.03F}, 0.15F, Grey(0.05F));
  lamp.Rod({0, 0, 0}, {0, 0, 1.45F}, 0.014F, Metal(0.4F));
  lamp.Lathe({{0.21F, 1.35F}, {0.13F, 1.65F}},
             Patterned(Pattern::kCloth, MutedColour(random), 0.5F, random));
  return lamp;
}

Prop Bin(Random& random) {
  Prop bin("bin");
  bin.Lathe({{0, 0}, {0.12F, 0}, {0.16F, 0.4F}, {0.15F, 0.4F}, {0.11F, 0.02F}, {0, 0.02F}},
            Plain(0.5F * VividColour(random), 0.4F));
  return bin;
}

Prop Carton(Random& random) {
  Prop carton("box");
  const Vector3f size{random.Uniform(0.28F, 0.4F), random.Uniform(0.32F, 0.45F),
                      random.Uniform(0.22F, 0.4F)};
  carton.Slab(size.x(), size.y(), 0, size.z(),
              Patterned(Pattern::kPlaster, Colour(0.5F, 0.33F, 0.17F), 0.8F, random));
  carton.Slab(0.05F, size.y() + 0.004F, size.z() - 0.07F, size.z() + 0.002F, Grey(0.6F, 0.3F));
  carton.Sheet({size.x() / 2 + 0.002F, 0, size.z() / 2}, 0.7F * size.y(), 0.7F * size.z(),
               Printed(random.Chance(0.5F) ? PaintPicture(random) : PaintNotice(random)));
  return carton;
}

Prop Suitcase(Random& random) {
  Prop suitcase("suitcase");
  suitcase.Cushion({-0.22F, -0.06F, 0}, {0.22F, 0.06F, 0.32F}, Upholstery(random));
  suitcase.Box({-0.06F, -0.01F, 0.31F}, {0.06F, 0.01F, 0.36F}, Grey(0.03F));
  return suitcase;
}

Prop Rug(Random& random) {
  Prop rug("rug");
  const Vector2f size{random.Uniform(1.3F, 1.9F), random.Uniform(1.8F, 2.6F)};
  rug.Slab(size.x(), size.y(), 0, 0.008F, Upholstery(random));
  Material weave = Printed(PaintPicture(random));
  weave.albedo = 0.7F * MutedColour(random);
  rug.Sheet(Vector3f::Zero(), size.y() - 0.25F, size.x() - 0.25F, weave);
  Move(rug.meshes.back(), Placed({0, 0, 0.01F}, Turn(-kPiF / 2, Vector3f::UnitY())));
  return rug;
}

Prop Television(Random& random) {
  Prop tv("tv");
  const float width = random.Uniform(0.55F, 0.9F);
  const float height = 0.58F * width;
  const Material plastic = Grey(0.02F, 0.35F);
  tv.Slab(0.18F, 0.28F, 0, 0.015F, plastic);
  tv.Slab(0.025F, 0.06F, 0.015F, 0.12F, plastic);
  tv.Slab(0.035F, width, 0.1F, 0.1F + height, plastic);
  tv.Sheet({0.02F, 0, 0.1F + height / 2}, width - 0.03F, height - 0.03F,
           Printed(random.Chance(0.6F) ? PaintPicture(random) : PaintNotice(random)));
  return tv;
}

Prop Laptop(Random& random) {
  Prop laptop("laptop");
  const Material shell = Grey(random.Uniform(0.05F, 0.6F), 0.35F);
  Material keys = Grey(0.03F);
  keys.paving = {{0.019F, 0.019F}, 0.3F, 0.003F, 6, 0};
  laptop.Slab(0.22F, 0.32F, 0, 0.015F, shell);
  laptop.Box({-0.09F, -0.14F, 0.015F}, {0.03F, 0.14F, 0.017F}, keys);
  laptop.Box({-0.118F, -0.16F, 0}, {-0.11F, 0.16F, 0.23F}, shell);
  laptop.Sheet({-0.108F, 0, 0.125F}, 0.29F, 0.18F, Printed(PaintNotice(random)));
  return laptop;
}

Prop Vase(Random& random) {
  Prop vase("vase");
  const float height = random.Uniform(0.2F, 0.4F);
  const float belly = random.Uniform(0.06F, 0.11F);
  vase.Lathe({{0, 0},
              {0.5F * belly, 0},
              {0.9F * belly, 0.2F * height},
              {belly, 0.45F * height},
              {0.4F * belly, 0.8F * height},
              {0.6F * belly, height},
              {0, 0.8F * height}},
             Patterned(Pattern::kWallpaper, VividColour(random) + 0.1F, 0.7F, random));
  return vase;
}

Prop Sculpture(Random& random) {
  Prop sculpture("sculpture");
  const Material finish = Patterned(Pattern::kStone, VividColour(random) + 0.1F, 0.8F, random);
  float z = 0;
  for (int i = random.Integer(3, 5); i > 0; --i) {
    const Vector3f radii{random.Uniform(0.06F, 0.18F), random.Uniform(0.06F, 0.18F),
                         random.Uniform(0.07F, 0.14F)};
    sculpture.Lump(Vector3f{random.Signed(0.04F), random.Signed(0.04F), z + 0.8F * radii.z()},
                   radii, finish, random);
    z += 1.5F * radii.z();
  }
  return sculpture;
}

Prop Bottle(Random& random) {
  Prop bottle("bottle");
  bottle.Lathe({{0, 0}, {0.037F, 0}, {0.037F, 0.17F}, {0.014F, 0.22F}, {0.013F, 0.29F}, {0, 0.29F}},
               Plain(0.4F * VividColour(random), 0.2F));
  bottle.Lathe({{0.038F, 0.05F}, {0.038F, 0.13F}},
               Patterned(Pattern::kWallpaper, MutedColour(random), 0.3F, random));
  return bottle;
}

Prop Cup(Random& random) {
  Prop cup("cup");
  const Material glaze = Plain(VividColour(random) + 0.15F, 0.25F);
  cup.Lathe({{0, 0}, {0.033F, 0}, {0.043F, 0.1F}, {0.038F, 0.1F}, {0.03F, 0.01F}, {0, 0.01F}},
            glaze);
  cup.Rod({0, 0.04F, 0.08F}, {0, 0.07F, 0.06F}, 0.006F, glaze);
  cup.Rod({0, 0.07F, 0.06F}, {0, 0.035F, 0.025F}, 0.006F, glaze);
  return cup;
}

Prop Trinket(Random& random) {
  constexpr std::array kMakers = {Book, Book, Bottle, Cup, Vase, SportsBall};
  return random.Pick(kMakers)(random);
}

Prop WallHanging(Random& random) {
  if (random.Chance(0.08F)) return Clock();
  const bool is_notice = random.Chance(0.3F);
  Prop hanging(is_notice ? "notice" : "picture");
  const float width = random.Uniform(0.4F, is_notice ? 0.7F : 1.3F);
  const float height = random.Uniform(0.45F, 0.9F);
  hanging.Box({0, -width / 2, 0}, {0.025F, width / 2, height},
              random.Chance(0.5F) ? Wood(random) : Grey(0.03F));
  hanging.Sheet({0.027F, 0, height / 2}, width - 0.07F, height - 0.07F,
                Printed(is_notice ? PaintNotice(random) : PaintPicture(random)));
  return hanging;
}

}  // namespace stillmap::sim
