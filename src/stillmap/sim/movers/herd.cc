#include "stillmap/sim/movers/herd.h"

#include "stillmap/sim/scene/animation.h"

namespace stillmap::sim {
namespace {

// A box on the ground, about the origin of a mover.
struct Footprint {
  AlignedBox2f own;
  Eigen::Isometry2f world_from_own;
};

// Along the axes of the first.
bool AreApart(const Footprint& a, const Footprint& b) {
  const Eigen::Isometry2f a_from_b = a.world_from_own.inverse() * b.world_from_own;
  return !a.own.intersects(b.own.transformed(a_from_b));
}

// All that its clip sweeps.
AlignedBox3f ReachOf(const Mover& mover) {
  constexpr int kMoments = 8;
  const float seconds = mover.resting_clip < 0 ? 0 : mover.model->clips[mover.resting_clip].seconds;
  std::vector<PosedMesh> meshes;
  AlignedBox3f reach;
  for (int moment = 0; moment < kMoments; ++moment) {
    Skin(*mover.model, PostureAt(mover, moment * seconds / kMoments), ToTransform(mover.keys[0]),
         meshes);
    for (const PosedMesh& mesh : meshes) {
      for (const Vector3f& position : mesh.positions) reach.extend(position);
    }
  }
  return reach;
}

class Pasture {
 public:
  Pasture(const Venue& venue, const Backdrop& backdrop) : venue_(venue), backdrop_(backdrop) {
    for (const Object& object : venue.experiment().scene.world.objects) {
      const std::string& name = object.identity.class_name;
      if (name == "ground" || name == "floor" || name == "road" || name == "pavement") {
        grounds_.push_back(object.identity.id);
      }
      if (name == "grass" || name == "rug") trodden_.push_back(object.identity.id);
    }
  }

  // Sets the mover's key, if there is room.
  bool TryToStand(const AlignedBox3f& reach, const Vector2f& at, float yaw, Mover& mover) {
    const Footprint footprint{{reach.min().head<2>(), reach.max().head<2>()},
                              Eigen::Translation2f(at) * Eigen::Rotation2Df(yaw)};
    const auto meets = [&](const Footprint& other) {
      return !AreApart(footprint, other) && !AreApart(other, footprint);
    };
    if (std::ranges::any_of(taken_, meets)) return false;
    for (std::size_t tick = 0; tick < venue_.ticks(); ++tick) {
      if (!venue_.IsClear(at, mover.radius, tick)) return false;
    }
    // Behind on the right, before on the right, behind on the left, and before on the left.
    std::array<Vector3f, 4> feet;
    for (int i = 0; i < 4; ++i) {
      const Vector2f corner = footprint.own.corner(static_cast<AlignedBox2f::CornerType>(i));
      const std::optional<Vector3f> foot = GroundAt(footprint.world_from_own * (0.6F * corner));
      if (!foot) return false;
      feet[i] = *foot;
    }
    const std::optional<Vector3f> middle = GroundAt(at);
    if (!middle || !venue_.IsInTheOpen(*middle + reach.max().z() / 2 * Vector3f::UnitZ())) {
      return false;
    }
    // People stand upright on a slope.
    const Vector3f up = mover.identity.class_name == "person"
                            ? Vector3f::UnitZ()
                            : (feet[3] - feet[0]).cross(feet[2] - feet[1]).normalized();
    const Quaternionf rotation = TurnFromTo(Vector3f::UnitZ(), up) * Turn(yaw);
    if (!HasRoom(reach, Placed(*middle, rotation))) return false;
    mover.keys[0].position = *middle;
    mover.keys[0].rotation = rotation;
    taken_.push_back(footprint);
    return true;
  }

 private:
  bool IsAmong(const std::vector<InstanceId>& ids, const Hit& hit) const {
    return std::ranges::binary_search(ids, backdrop_.parts()[hit.part].instance);
  }

  // The first hit that is not to be passed.
  template <typename Passes>
  std::optional<Vector3f> FirstAlong(Vector3f from, const Vector3f& to,
                                     const Passes& passes) const {
    constexpr int kMaxLayers = 30;
    const Vector3f way = (to - from).normalized();
    for (int layer = 0; layer < kMaxLayers; ++layer) {
      const float left = (to - from).dot(way);
      const Hit hit = backdrop_.Trace({from, way, std::max(left, 0.F)}, WindowPanes::kHit);
      if (!hit.IsValid() || hit.distance > left) break;
      if (!passes(hit)) return from + hit.distance * way;
      from += (hit.distance + 1e-3F) * way;
    }
    return std::nullopt;
  }

  std::optional<Vector3f> GroundAt(const Vector2f& at) const {
    constexpr float kHighest = 200;
    const float top = venue_.experiment().scene.world.is_indoors ? 1 : kHighest;
    return FirstAlong(AtHeight(at, top), AtHeight(at, -kHighest),
                      [&](const Hit& hit) { return !IsAmong(grounds_, hit); });
  }

  // Rays go along and across the box at several heights, and down through it.
  bool HasRoom(const AlignedBox3f& reach, const Transform& pose) const {
    const auto is_blocked = [&](const Vector3f& from, const Vector3f& to) {
      const auto place = [&](const Vector3f& share) {
        return pose * Vector3f(reach.min() + share.cwiseProduct(reach.sizes()));
      };
      const auto passes = [&](const Hit& hit) {
        return IsAmong(trodden_, hit) || IsAmong(grounds_, hit);
      };
      return FirstAlong(place(from), place(to), passes).has_value();
    };
    for (const float side : {0.F, 0.25F, 0.5F, 0.75F, 1.F}) {
      for (const float other : {0.08F, 0.3F, 0.5F, 0.7F, 0.95F}) {
        if (is_blocked({0, side, other}, {1, side, other}) ||
            is_blocked({side, 0, other}, {side, 1, other}) ||
            is_blocked({other, side, 1}, {other, side, 0.03F})) {
          return false;
        }
      }
    }
    return true;
  }

  const Venue& venue_;
  const Backdrop& backdrop_;
  std::vector<InstanceId> grounds_;  // Both are sorted.
  std::vector<InstanceId> trodden_;
  std::vector<Footprint> taken_;
};

}  // namespace

std::vector<Member> PlaceHerd(const Venue& venue, const Backdrop& backdrop, const GroupSpec& group,
                              std::vector<Role> roles) {
  constexpr int kAttempts = 10;
  Random random(venue.experiment().scenario.seed, "herd " + group.name);
  const Vector2f centre = venue.Walkable(std::nullopt, 0, random).value_or(Vector2f::Zero());
  const auto side = [&] {
    return static_cast<float>(std::lerp(group.spread[0], group.spread[1], random.Unit()));
  };
  const Vector2f half = Vector2f{side(), side()} / 2;
  Pasture pasture(venue, backdrop);
  std::vector<Member> members;
  for (Role& role : roles) {
    const AlignedBox3f reach = ReachOf(role.mover);
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      const Vector2f at = role.random.Inside({centre - half, centre + half});
      if (!pasture.TryToStand(reach, at, role.random.Angle(), role.mover)) continue;
      members.push_back({{role.mover}, Trace{{at}, role.mover.radius}, {}, {}});
      break;
    }
  }
  return members;
}

}  // namespace stillmap::sim
