#include "stillmap/sim/movers/cast.h"

#include <fmt/format.h>

#include <numeric>

#include "stillmap/core/error.h"
#include "stillmap/sim/assets/belongings.h"
#include "stillmap/sim/assets/finishes.h"
#include "stillmap/sim/assets/furniture.h"
#include "stillmap/sim/assets/hands.h"
#include "stillmap/sim/assets/human.h"
#include "stillmap/sim/assets/model_import.h"
#include "stillmap/sim/assets/outdoor_props.h"
#include "stillmap/sim/assets/zebra.h"
#include "stillmap/sim/movers/wardrobe.h"
#include "stillmap/sim/scene/animation.h"

namespace stillmap::sim {
namespace {

ModelPointer Rigid(std::vector<Mesh> meshes) {
  return std::make_shared<Model>(Model{std::move(meshes), {}, {}});
}

// Centred, and one metre along its longest side.
ModelPointer UnitSized(const Model& model) {
  const AlignedBox3f bounds = BoundsOf(Freeze(model, Transform::Identity()));
  const float scale = 1 / std::max(bounds.sizes().maxCoeff(), 1e-6F);
  return Rigid(Freeze(model, Placed(-scale * bounds.center(), Quaternionf::Identity(), scale)));
}

Prop BuiltInThing(const GroupSpec& group, Random& random) {
  const GroupKind kind = group.kind;
  if (kind == GroupKind::kItems) {
    const bool is_cup = group.class_name.empty() ? random.Chance(0.5F) : group.class_name == "cup";
    return is_cup ? Cup(random) : Bottle(random);
  }
  if (kind == GroupKind::kTraffic) return Car(random);
  constexpr std::array kStanding = {Chair,  Armchair, CoffeeTable, PottedPlant,
                                    Carton, Suitcase, Bin};
  constexpr std::array kFlying = {Trinket, Trinket,    Carton, Carton,   Suitcase,
                                  Laptop,  Television, Chair,  Armchair, Sideboard};
  return (kind == GroupKind::kFlying ? random.Pick(kFlying) : random.Pick(kStanding))(random);
}

Model BuiltInCreature(const GroupSpec& group, Random& random, std::string& source) {
  const std::string name = ClassOfTheLiving(group);
  if (name == "zebra" || name == "horse") {
    source = "the built-in " + name;
    return MakeZebra(random, name == "zebra");
  }
  Model person = MakeHuman(random, !group.signals.empty());
  if (group.kind == GroupKind::kHerd) DressForAnySeason(random, person);
  return person;
}

int RequireClip(const Model& model, const std::string& name, const std::string& source) {
  if (const std::optional<int> clip = model.FindClip(name)) return *clip;
  std::vector<std::string_view> names;
  names.reserve(model.clips.size());
  for (const Clip& clip : model.clips) names.emplace_back(clip.name);
  throw InputError(fmt::format("{} has no clip \"{}\". It has: {}.", source, name,
                               names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", "))));
}

void ChooseClips(const GroupSpec& group, const std::string& source, Random& random, Mover& mover) {
  const Model& model = *mover.model;
  std::vector<int> choices;
  choices.reserve(group.clips.size());
  for (const std::string& name : group.clips) choices.push_back(RequireClip(model, name, source));
  if (group.clips.empty() && group.kind == GroupKind::kHerd) {
    choices.resize(model.clips.size());
    std::iota(choices.begin(), choices.end(), 0);
  } else if (group.clips.empty()) {
    for (const char* name : {"idle", "idle", "wave", "stretch"}) {
      const bool suits = group.kind == GroupKind::kPosed || name != std::string_view("stretch");
      if (const std::optional<int> clip = model.FindClip(name); clip && suits) {
        choices.push_back(*clip);
      }
    }
  }
  if (choices.empty()) choices.push_back(model.clips.empty() ? -1 : 0);
  mover.resting_clip = random.Pick(choices);
  if (mover.resting_clip >= 0) {
    mover.clip_offset_seconds = random.Uniform(0, model.clips[mover.resting_clip].seconds);
  }
  // A model with no clips at all, such as a vehicle, glides.
  if (group.kind == GroupKind::kWalkers && !model.clips.empty()) {
    mover.gait_clip = RequireClip(model, group.gait, source);
  }
}

void GiveLoad(Random& random, Role& role) {
  Mover& carrier = role.mover;
  const Model& model = *carrier.model;
  const std::optional<int> hand = RightHandOf(model);
  if (!hand) return;
  const std::optional<int> hold = model.FindClip("hold");
  const std::optional<int> carry = model.FindClip("carry");
  const bool takes_both_hands = hold && carry && random.Chance(0.5F);
  Prop prop = takes_both_hands ? Carton(random) : Suitcase(random);
  MotionKey key{0, {0, -0.03F, -0.08F - prop.Bounds().max().z()}};
  if (takes_both_hands) {
    carrier.resting_clip = *hold;
    carrier.gait_clip = *carry;
    key.position = {0.08F, 0.2F, -0.08F};
  } else {
    carrier.resting_clip = model.FindClip("idle").value_or(carrier.resting_clip);
  }
  Mover& load = role.carried.emplace_back();
  load.identity = {0, prop.class_name, role.group->name};
  load.model = Rigid(std::move(prop.meshes));
  load.keys = {key};
  load.anchor = Anchor::kCarrier;
  load.carrier_joint = *hand;
}

Role CastMember(const GroupSpec& group, Random random, ModelLibrary& library) {
  Role role{&group, {}, {}, Random(random.Bits())};
  Mover& mover = role.mover;
  const bool is_alive = IsAlive(group.kind);
  mover.identity = {0, is_alive ? ClassOfTheLiving(group) : "other", group.name};
  std::string& source = role.source;
  if (!group.models.empty()) {
    source = random.Pick(group.models);
    mover.model = library.Load(source, group.up);
  } else if (is_alive) {
    mover.model = std::make_shared<Model>(BuiltInCreature(group, random, source));
  } else {
    Prop prop = BuiltInThing(group, random);
    mover.identity.class_name = prop.class_name;
    mover.model = Rigid(std::move(prop.meshes));
  }
  if (!group.class_name.empty()) mover.identity.class_name = group.class_name;
  if (group.kind == GroupKind::kFlying) mover.model = UnitSized(*mover.model);
  mover.keys.emplace_back().scale =
      static_cast<float>(std::lerp(group.scale[0], group.scale[1], random.Unit()));
  if (group.kind == GroupKind::kTraffic) {
    mover.height = BoundsOf(Freeze(*mover.model, ToTransform(mover.keys[0]))).max().z();
  }
  if (!is_alive) return role;

  ChooseClips(group, source, random, mover);
  if (group.kind == GroupKind::kWalkers && random.Chance(static_cast<float>(group.carrying)) &&
      group.signals.empty()) {
    GiveLoad(random, role);
  }
  std::vector<PosedMesh> meshes;
  Skin(*mover.model, PostureAt(mover, 0), ToTransform(mover.keys[0]), meshes);
  AlignedBox3f bounds;
  for (const PosedMesh& mesh : meshes) {
    for (const Vector3f& position : mesh.positions) bounds.extend(position);
  }
  mover.height = bounds.max().z();
  // People are narrow at any posture; animals and vehicles are as long as they look.
  mover.radius = mover.identity.class_name == "person"
                     ? 0.14F * mover.height
                     : 0.45F * bounds.sizes().head<2>().maxCoeff();
  return role;
}

// One unit wide and high.
Prop MakeSheet(GroupKind kind, Random random) {
  if (kind == GroupKind::kBlackout) {
    // Metal reflects in its own colour, so this reflects nothing.
    Prop cover("lens cover");
    cover.Sheet(Vector3f::Zero(), 1, 1, Metal(0));
    return cover;
  }
  constexpr int kTiles = 8;
  Prop panel("panel");
  for (int row = 0; row < kTiles; ++row) {
    for (int column = 0; column < kTiles; ++column) {
      const Vector3f centre(0, (column + 0.5F) / kTiles - 0.5F, (row + 0.5F) / kTiles - 0.5F);
      panel.Sheet(centre, 1.F / kTiles, 1.F / kTiles,
                  Printed((row + column) % 2 == 0 ? PaintPicture(random) : PaintNotice(random)));
    }
  }
  return panel;
}

void SetReversal(Reversal reversal, std::vector<Role>& roles) {
  std::vector<float> lengths;
  for (const Role& role : roles) {
    if (role.mover.resting_clip >= 0) {
      lengths.push_back(role.mover.model->clips[role.mover.resting_clip].seconds);
    }
  }
  if (lengths.empty()) return;
  const Eigen::Map<Eigen::ArrayXf> all(lengths.data(), std::ssize(lengths));
  const std::array<float, 5> by_reversal = {all.mean(), all.minCoeff(), all.maxCoeff(),
                                            all.mean() / 2, 0};
  for (Role& role : roles) {
    role.mover.reverse_after_seconds = by_reversal[static_cast<int>(reversal)];
  }
}

// Its first member, as that is cast.
Role ModelOf(const GroupSpec& group, const Scenario& scenario, ModelLibrary& library) {
  const auto other = std::ranges::find(scenario.groups, group.like, &GroupSpec::name);
  if (other == scenario.groups.end() || other->kind != GroupKind::kWalkers) {
    throw InputError(fmt::format("like: there is no group of walkers named \"{}\".", group.like));
  }
  return CastMember(*other, Random(scenario.seed, "group " + other->name, 0), library);
}

void Rehearse(const Scenario& scenario, ModelLibrary& library, std::vector<Role>& roles) {
  for (std::size_t i = 0; i < roles.size(); ++i) {
    const GroupSpec& group = *roles[i].group;
    if (!group.like.empty()) {
      const Role model = ModelOf(group, scenario, library);
      WearTop(TopOf(*model.mover.model, model.source), roles[i].source, roles[i].mover);
    }
    PlanChanges(group, Random(scenario.seed, "tops " + group.name, i).Bits(), roles[i].source,
                roles[i].mover);
    PlanSignals(group, roles[i].source, roles[i].mover);
  }
}

}  // namespace

std::string ClassOfTheLiving(const GroupSpec& group) {
  if (!group.class_name.empty()) return group.class_name;
  if (group.kind != GroupKind::kHerd) return "person";
  return group.models.empty() ? "zebra" : "animal";
}

ModelPointer ModelLibrary::Load(const std::string& file, UpAxis up) {
  ModelPointer& model = models_[{file, up}];
  if (!model) model = std::make_shared<Model>(ImportModel(assets_ / file, up));
  return model;
}

std::vector<Role> CastGroup(const GroupSpec& group, const Scenario& scenario,
                            ModelLibrary& library) {
  const int seed = scenario.seed;
  std::vector<Role> roles;
  if (IsSheet(group.kind)) {
    Prop cover = MakeSheet(group.kind, Random(seed, "group " + group.name));
    Mover mover;
    mover.identity = {0, cover.class_name, group.name};
    mover.model = Rigid(std::move(cover.meshes));
    roles.push_back({&group, std::move(mover), {}, Random(seed)});
    return roles;
  }
  for (const std::string& file : group.models) library.Load(file, group.up);
  const int count = Random(seed, "count " + group.name).Integer(group.count[0], group.count[1]);
  roles.reserve(count);
  for (int i = 0; i < count; ++i) {
    roles.push_back(CastMember(group, Random(seed, "group " + group.name, i), library));
  }
  if (group.kind == GroupKind::kPosed) SetReversal(group.reverse, roles);
  if (group.kind == GroupKind::kWalkers) Rehearse(scenario, library, roles);
  return roles;
}

}  // namespace stillmap::sim
