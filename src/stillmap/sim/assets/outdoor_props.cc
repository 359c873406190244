#include "stillmap/sim/assets/outdoor_props.h"

#include "stillmap/sim/assets/finishes.h"

namespace stillmap::sim {
namespace {

// Branches that fan out from a trunk, each ending in a lump of leaves.
Prop Branching(float trunk, float spread, float rise, const Vector3f& lump, Random& random) {
  Prop tree("tree");
  const Material bark = Patterned(Pattern::kGrass, Colour(0.2F, 0.14F, 0.09F), 1, random);
  const Material leaves = Foliage(random);
  const Vector3f fork{random.Signed(0.2F), random.Signed(0.2F), trunk};
  tree.Rod({0, 0, -0.3F}, fork, 0.18F, bark, 0.7F);
  for (int i = 0; i < 8; ++i) {
    const Vector2f outward = Heading(2.4F * i) * spread * std::sqrt(i / 7.F);
    const Vector3f tip =
        fork + AtHeight(outward, rise * random.Uniform(0.8F, 1.2F) * (1 - 0.03F * i));
    tree.Rod(fork, tip, 0.08F, bark, 0.4F);
    tree.Lump(tip, lump * random.Uniform(0.8F, 1.2F), leaves, random);
  }
  return tree;
}

void AddWindows(float width, int floors, float storey, Random& random, Prop& house) {
  const Material frame = Grey(random.Uniform(0.4F, 0.85F));
  const int bays = static_cast<int>(width / random.Uniform(2.2F, 3));
  for (int i = 0; i < bays * (floors - 1); ++i) {
    const int floor = 1 + i / bays;
    const Vector3f centre(0, width * ((i % bays + 0.5F) / bays - 0.5F), floor * storey + 1.7F);
    house.Box(centre - Vector3f(0, 0.62F, 0.85F), centre + Vector3f(0.06F, 0.62F, 0.85F), frame);
    const Colour inside =
        random.Chance(0.3F) ? Colour(0.4F * MutedColour(random)) : Colour(0.02F, 0.03F, 0.05F);
    for (const float side : {-0.29F, 0.29F}) {
      house.Sheet(centre + Vector3f(0.065F, side, 0), 0.5F, 1.52F, Plain(inside, 0.15F));
    }
  }
}

void AddShopFront(float width, Random& random, Prop& house) {
  const float door = random.Signed(0.15F * width);
  house.Box({0, door - 0.6F, 0}, {0.08F, door + 0.6F, 2.2F}, Wood(random));
  house.Box({0, -0.45F * width, 2.55F}, {0.3F, 0.45F * width, 3}, Plain(VividColour(random)));
  for (const float side : {-1.F, 1.F}) {
    const Vector3f centre(0.02F, side * 0.33F * width, 1.5F);
    house.Sheet(centre, 0.2F * width, 1.7F,
                Printed(random.Chance(0.7F) ? PaintPicture(random) : PaintNotice(random)));
    house.Sheet(centre + Vector3f(0.1F, 0, 0), 0.2F * width, 1.7F, Glass());
  }
}

}  // namespace

Prop Tree(Random& random) {
  return Branching(random.Uniform(2.6F, 3.4F), 1.3F, 1.7F, {1.1F, 1.1F, 1}, random);
}

Prop Acacia(Random& random) {
  return Branching(random.Uniform(2.3F, 3.2F), 2.8F, 2, {1.7F, 1.7F, 0.45F}, random);
}

Prop Bush(Random& random) {
  Prop bush("bush");
  const Material leaves = Foliage(random);
  for (int i = 0; i < 4; ++i) {
    const float radius = random.Uniform(0.35F, 0.7F);
    bush.Lump(Vector3f{random.Signed(0.5F), random.Signed(0.5F), 0.6F * radius},
              Vector3f::Constant(radius), leaves, random);
  }
  return bush;
}

Prop Rock(Random& random) {
  Prop rock("rock");
  const Vector3f radii{random.Uniform(0.3F, 1), random.Uniform(0.3F, 0.8F),
                       random.Uniform(0.2F, 0.6F)};
  const Material stone = Patterned(Pattern::kStone, Colour(0.42F, 0.36F, 0.3F), 2, random);
  rock.Lump({0, 0, 0.3F * radii.z()}, radii, stone, random);
  rock.meshes.back().normals.clear();
  return rock;
}

Prop GrassTuft(Random& random) {
  Prop tuft("grass");
  Mesh& blades = tuft.meshes.emplace_back();
  blades.material = Plain(FromHsv(random.Uniform(0.12F, 0.2F), 0.45F, 0.45F), 1);
  for (std::uint32_t i = 0; i < 24; ++i) {
    const Vector2f outward = Heading(random.Angle());
    const Vector2f root = outward * random.Uniform(0, 0.12F);
    const Vector2f across = 0.012F * outward.unitOrthogonal();
    blades.positions.insert(blades.positions.end(),
                            {AtHeight(root - across, -0.05F), AtHeight(root + across, -0.05F),
                             AtHeight(2.5F * root, random.Uniform(0.2F, 0.5F))});
    blades.triangles.push_back({3 * i, 3 * i + 1, 3 * i + 2});
  }
  blades.uvs.assign(blades.positions.size(), Vector2f::Zero());
  return tuft;
}

Prop Car(Random& random) {
  Prop car("car");
  const Material paint = Plain(VividColour(random), 0.25F);
  const float half = random.Uniform(1.9F, 2.3F);
  car.Cushion({-half, -0.88F, 0.22F}, {half, 0.88F, 0.95F}, paint);
  car.Cushion({-0.75F * half, -0.78F, 0.6F}, {0.42F * half, 0.78F, 1.42F}, Grey(0.02F, 0.15F));
  car.Cushion({-0.68F * half, -0.72F, 1.3F}, {0.33F * half, 0.72F, 1.46F}, paint);
  for (const float y : {-1.F, 1.F}) {
    for (const float x : {-0.62F * half, 0.62F * half}) {
      car.Rod({x, 0.68F * y, 0.32F}, {x, 0.9F * y, 0.32F}, 0.32F, Grey(0.02F, 0.9F));
      car.Rod({x, 0.8F * y, 0.32F}, {x, 0.91F * y, 0.32F}, 0.18F, Metal());
    }
    car.Ball({half - 0.06F, 0.55F * y, 0.68F}, {0.07F, 0.16F, 0.07F}, Grey(0.9F, 0.2F));
    car.Ball({0.06F - half, 0.55F * y, 0.7F}, {0.07F, 0.16F, 0.06F}, Plain({0.5F, 0.01F, 0.01F}));
  }
  return car;
}

Prop StreetLamp(Random& random) {
  Prop lamp("street lamp");
  const Material steel = Grey(0.1F, 0.4F);
  lamp.Rod({0, 0, 0}, {0, 0, 5.5F}, 0.08F, steel, 0.6F);
  lamp.Rod({0, 0, 5.45F}, {1.2F, 0, 5.7F}, 0.04F, steel);
  lamp.Cushion({0.9F, -0.13F, 5.6F}, {1.5F, 0.13F, 5.74F}, Grey(0.7F));
  if (random.Chance(0.5F)) lamp.Sheet({0.09F, 0, 2.4F}, 0.45F, 0.6F, Printed(PaintNotice(random)));
  return lamp;
}

Prop House(float depth, float width, Random& random) {
  constexpr float kStorey = 3.1F;
  Prop house("building");
  const int floors = random.Integer(2, 5);
  const float height = floors * kStorey + 0.6F;
  const Material facing = random.Chance(0.55F)
                              ? Brickwork(random)
                              : Patterned(Pattern::kStone, MutedColour(random), 6, random);
  house.Box({-depth, -width / 2, 0}, {0, width / 2, height}, facing);
  house.Box({-depth, -width / 2, height}, {0.3F, width / 2, height + 0.3F}, Stone(random));
  AddWindows(width, floors, kStorey, random, house);
  AddShopFront(width, random, house);
  return house;
}

}  // namespace stillmap::sim
