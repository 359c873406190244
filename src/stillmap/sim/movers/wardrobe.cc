#include "stillmap/sim/movers/wardrobe.h"

#include "stillmap/core/error.h"
#include "stillmap/sim/assets/finishes.h"
#include "stillmap/sim/assets/hands.h"
#include "stillmap/sim/assets/human.h"

namespace stillmap::sim {
namespace {

int TopMeshOf(const Model& model, const std::string& source) {
  const auto top_of = [](const Mesh& mesh) {
    return mesh.is_clothing ? BoundsOf({&mesh, 1}).max().z() : -INFINITY;
  };
  const auto top = std::ranges::max_element(model.meshes, {}, top_of);
  if (top == model.meshes.end() || !top->is_clothing) {
    throw InputError(source + " cannot change its clothes: no mesh is named for a garment.");
  }
  return static_cast<int>(top - model.meshes.begin());
}

}  // namespace

const Material& TopOf(const Model& model, const std::string& source) {
  return model.meshes[TopMeshOf(model, source)].material;
}

void WearTop(const Material& top, const std::string& source, Mover& mover) {
  Model model = *mover.model;
  model.meshes[TopMeshOf(model, source)].material = top;
  mover.model = std::make_shared<Model>(std::move(model));
}

void DressForAnySeason(Random& random, Model& person) {
  const float padding = random.Chance(0.6F) ? random.Uniform(0.01F, 0.045F) : 0;
  const float hem_drop = padding > 0 && random.Chance(0.3F) ? random.Uniform(0.05F, 0.3F) : 0;
  const int top = TopMeshOf(person, "the built-in person");
  const AlignedBox3f bounds = BoundsOf({&person.meshes[top], 1});
  for (int i = 0; i < std::ssize(person.meshes); ++i) {
    Mesh& mesh = person.meshes[i];
    if (!mesh.is_clothing) continue;
    if (random.Chance(0.5F)) {
      const Colour tint = MutedColour(random);
      const Colour colour = std::pow(0.012F, random.Uniform(0.1F, 1)) * tint / tint.mean();
      mesh.material = Patterned(Pattern::kCloth, colour, 0.8F, random);
    }
    for (std::size_t v = 0; v < mesh.positions.size(); ++v) {
      Vector3f& point = mesh.positions[v];
      // The hem follows the pelvis, and the cuffs do not.
      if (i == top && mesh.influences[v].bones[0] == kPelvis &&
          point.z() < bounds.min().z() + 0.1F) {
        point.z() -= hem_drop;
      }
      point.head<2>() += (i == top ? 1 : 0.4F) * padding * mesh.normals[v].head<2>();
    }
  }
}

void PlanChanges(const GroupSpec& group, std::uint64_t seed, const std::string& source,
                 Mover& mover) {
  for (const ClothesChange& change : group.changes) {
    Random random(seed, "top", change.top);
    mover.outfits.push_back({change.time, TopMeshOf(*mover.model, source),
                             change.top == 0 ? TopOf(*mover.model, source) : RandomTop(random)});
  }
}

void PlanSignals(const GroupSpec& group, const std::string& source, Mover& mover) {
  if (group.signals.empty()) return;
  const Posture standing = PostureAt(mover, 0);
  Model model = *mover.model;
  const std::optional<int> open = AddSignalClip(true, standing, model);
  const std::optional<int> closed = AddSignalClip(false, standing, model);
  if (!open || !closed) {
    throw InputError(source + " cannot signal: it has no right hand with five jointed fingers.");
  }
  mover.model = std::make_shared<Model>(std::move(model));
  for (const Signal& signal : group.signals) {
    mover.acts.push_back(
        {signal.time, signal.length, signal.hand == HandShape::kOpen ? *open : *closed});
  }
}

}  // namespace stillmap::sim
