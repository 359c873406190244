#include "stillmap/sim/world/room.h"

#include "stillmap/sim/assets/finishes.h"

namespace stillmap::sim {
namespace {

constexpr float kHalfWall = 0.07F;
constexpr float kLintelHeight = 2.15F;
constexpr float kTrimWidth = 0.06F;
constexpr int kAttempts = 30;

float SillHeight(OpeningKind kind) { return kind == OpeningKind::kWindow ? 0.95F : 0; }

AlignedBox2f PlanViewOf(const AlignedBox3f& box) {
  return {box.min().head<2>(), box.max().head<2>()};
}

AlignedBox2f Grown(const AlignedBox2f& box, float margin) {
  return {box.min().array() - margin, box.max().array() + margin};
}

// In the wall's frame, about the opening's middle.
Prop Casing(const Opening& opening, const Material& trim) {
  Prop frame(opening.kind == OpeningKind::kDoor ? "door frame" : "window");
  const float half = opening.width / 2;
  const float sill = SillHeight(opening.kind);
  const auto bar = [&](float left, float right, float bottom, float top) {
    frame.Box({-2 * kHalfWall - 0.02F, left, bottom}, {0.02F, right, top}, trim);
  };
  for (const float side : {-1.F, 1.F}) {
    bar(side * (half - 0.01F), side * (half + kTrimWidth), sill, kLintelHeight - 0.01F);
  }
  bar(-half - kTrimWidth, half + kTrimWidth, kLintelHeight - 0.01F, kLintelHeight + kTrimWidth);
  if (opening.kind == OpeningKind::kDoor) return frame;
  if (opening.kind == OpeningKind::kWindow) {
    bar(-half - kTrimWidth, half + kTrimWidth, sill - 0.04F, sill + 0.01F);
  }
  frame.Box({-0.09F, -0.02F, sill}, {-0.05F, 0.02F, kLintelHeight}, trim);
  frame.Sheet({-kHalfWall, 0, (sill + kLintelHeight) / 2}, opening.width, kLintelHeight - sill,
              Glass());
  return frame;
}

}  // namespace

Room::Room(const Site& site, const AlignedBox2f& plot, float height, std::vector<Opening> openings)
    : site_(site),
      plot_(plot),
      inside_(Grown(plot, -kHalfWall)),
      height_(height),
      openings_(std::move(openings)) {}

Transform Room::WallFrame(int side) const {
  Vector2f foot = inside_.center();
  foot[side % 2] = (side < 2 ? inside_.min() : inside_.max())[side % 2];
  return Placed(AtHeight(foot, 0), side * kPiF / 2);
}

void Room::Build(const Material& floor, const std::array<Material, 4>& walls, Random& random) {
  site_.AddBox("floor", AtHeight(plot_.min(), -0.2F), AtHeight(plot_.max(), 0), floor);
  site_.AddBox("ceiling", AtHeight(plot_.min(), height_), AtHeight(plot_.max(), height_ + 0.2F),
               Patterned(Pattern::kPlaster, Colour::Constant(0.9F), 3, random));
  const Material trim = random.Chance(0.5F) ? Wood(random) : Grey(0.85F, 0.4F);
  for (int side = 0; side < 4; ++side) BuildWall(side, walls[side], trim);
}

void Room::BuildWall(int side, const Material& material, const Material& trim) {
  constexpr float kDoorway = 1.3F;
  const Transform world_from_wall = WallFrame(side);
  std::vector<std::pair<float, const Opening*>> along;
  for (const Opening& opening : openings_) {
    if (opening.side != side) continue;
    along.emplace_back((world_from_wall.inverse() * AtHeight(opening.centre, 0)).y(), &opening);
  }
  std::ranges::sort(along);

  Prop wall("wall");
  const auto piece = [&](float left, float right, float bottom, float top) {
    wall.Box({-kHalfWall, left, bottom}, {0, right, top}, material);
    if (bottom == 0) wall.Box({0, left, 0}, {0.012F, right, 0.09F}, trim);
  };
  const float end = WallLength(side) / 2 + (side % 2 == 0 ? kHalfWall : 0);
  float reached = -end;
  for (const auto& [middle, opening] : along) {
    const float left = middle - opening->width / 2;
    const float right = middle + opening->width / 2;
    const float sill = SillHeight(opening->kind);
    piece(reached, left, 0, height_);
    piece(left, right, kLintelHeight, height_);
    if (sill > 0) piece(left, right, 0, sill);
    reached = right;
    if (opening->is_owned) {
      site_.Add(Casing(*opening, trim), world_from_wall * Placed({0, middle, 0}));
    }

    const float depth = opening->kind == OpeningKind::kDoor ? kDoorway : 0.4F;
    const AlignedBox3f before = AlignedBox3f(Vector3f(0, left - 0.15F, sill),
                                             Vector3f(depth, right + 0.15F, kLintelHeight + 0.1F))
                                    .transformed(world_from_wall);
    covering_walls_.push_back(before);
    if (opening->kind == OpeningKind::kDoor) Reserve(PlanViewOf(before));
  }
  piece(reached, end, 0, height_);
  site_.Add(std::move(wall), world_from_wall);
}

void Room::Light(float spacing, float intensity, Random& random) {
  constexpr float kDrop = 0.45F;
  const Eigen::Array2f counts = (inside_.sizes().array() / spacing).round().max(1);
  const float warmth = random.Uniform(0, 0.25F);
  const Colour colour(1, 1 - 0.45F * warmth, 1 - warmth);
  const int columns = static_cast<int>(counts.x());
  for (int i = 0; i < static_cast<int>(counts.prod()); ++i) {
    const int row = i / columns;
    const Eigen::Array2f share = (Eigen::Array2f(i % columns, row) + 0.5F) / counts;
    const Vector2f at = inside_.min() + inside_.sizes().cwiseProduct(share.matrix());
    Prop fitting("lamp");
    fitting.Rod({0, 0, -0.03F}, {0, 0, 0}, 0.24F, Grey(0.15F));
    fitting.Lathe({{0, -0.08F}, {0.14F, -0.065F}, {0.21F, -0.03F}}, Glowing(1.5F * colour));
    site_.Add(std::move(fitting), Placed(AtHeight(at, height_)));
    // The light itself hangs lower, so that the fitting shades nothing below it.
    site_.scene.world.lamps.push_back(
        {AtHeight(at, height_ - kDrop), intensity * colour, 1.7F * spacing});
  }
}

bool Room::IsFreeOnWall(const AlignedBox3f& box) const {
  return std::ranges::none_of(covering_walls_,
                              [&](const AlignedBox3f& other) { return other.intersects(box); });
}

std::optional<Room::Spot> Room::TryAt(Prop& prop, const Transform& pose, float margin) {
  Spot spot{pose, prop.Bounds()};
  const AlignedBox3f box = spot.bounds.transformed(pose);
  const AlignedBox2f needed = Grown(PlanViewOf(box), margin);
  const auto overlaps = [&](const AlignedBox2f& other) { return other.intersects(needed); };
  if (!inside_.contains(needed) || std::ranges::any_of(taken_, overlaps) || !IsFreeOnWall(box)) {
    return std::nullopt;
  }
  Reserve(PlanViewOf(box));
  covering_walls_.emplace_back(box.min().array() - 0.06F, box.max().array() + 0.06F);
  site_.Add(std::move(prop), pose);
  return spot;
}

std::optional<Room::Spot> Room::AgainstWall(Prop prop, Random& random) {
  const float back = 0.03F - prop.Bounds().min().x();
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const int side = random.Integer(0, 3);
    const Transform pose = WallFrame(side) * Placed({back, random.Signed(WallLength(side) / 2), 0});
    if (auto spot = TryAt(prop, pose, 0.01F)) return spot;
  }
  return std::nullopt;
}

std::optional<Room::Spot> Room::InTheOpen(Prop prop, float margin, Random& random) {
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const Vector2f at = random.Inside(inside_);
    const Transform pose = Placed(AtHeight(at, 0), random.Integer(0, 3) * kPiF / 2);
    if (auto spot = TryAt(prop, pose, margin)) return spot;
  }
  return std::nullopt;
}

std::optional<Room::Spot> Room::Beside(const Spot& other, Prop prop, const Vector2f& offset,
                                       float yaw) {
  return TryAt(prop, other.world_from_object * Placed(AtHeight(offset, 0), yaw), 0);
}

void Room::OnTop(const Spot& other, Prop prop, float across, Random& random) {
  const Vector3f half = other.bounds.sizes() / 2;
  const AlignedBox3f bounds = prop.Bounds();
  const float slack = std::max(half.x() - bounds.sizes().x() / 2 - 0.05F, 0.F);
  const Vector3f at(random.Signed(slack), across * half.y(), other.bounds.max().z());
  const Transform pose = other.world_from_object * Placed(at, random.Signed(0.25F));
  covering_walls_.push_back(AlignedBox3f(bounds).extend(Vector3f(-0.6F, 0, 0)).transformed(pose));
  site_.Add(std::move(prop), pose);
}

void Room::OnWall(Prop prop, float lowest, Random& random) {
  const AlignedBox3f bounds = prop.Bounds();
  const AlignedBox3f needed(bounds.min().array() - 0.05F, bounds.max().array() + 0.05F);
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const int side = random.Integer(0, 3);
    const Vector3f at{0, random.Signed(WallLength(side) / 2 - needed.max().y() - 0.1F),
                      random.Uniform(lowest, std::min(height_ - needed.max().z() - 0.2F, 1.7F))};
    const Transform pose = WallFrame(side) * Placed(at);
    if (!IsFreeOnWall(needed.transformed(pose))) continue;
    covering_walls_.push_back(bounds.transformed(pose));
    site_.Add(std::move(prop), pose);
    return;
  }
}

void Room::Underfoot(Prop prop, Random& random) {
  const Vector2f slack = (inside_.sizes() - prop.Bounds().sizes().head<2>()) / 2;
  if (slack.minCoeff() < 0.3F) return;
  const Vector2f at = inside_.center() + 0.5F * random.Inside({-slack, slack});
  site_.Add(std::move(prop), Placed(AtHeight(at, 0)));
}

}  // namespace stillmap::sim
