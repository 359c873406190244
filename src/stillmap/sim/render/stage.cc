#include "stillmap/sim/render/stage.h"

namespace stillmap::sim {
namespace {

// Limbs move along straight lines for at most this long.
constexpr double kSweepStepSeconds = 0.05;
// What is not shown waits far underground, since taking it out would rebuild the tree.
constexpr float kHidingDepth = 1e5F;

// How much larger the mesh stands in the world than in its model.
float ScaleOf(const Mesh& mesh, const PosedMesh& posed) {
  double before = 0;
  double after = 0;
  for (const auto& [a, b, c] : mesh.triangles) {
    before += (mesh.positions[a] - mesh.positions[b]).norm();
    after += (posed.positions[a] - posed.positions[b]).norm();
  }
  return before > 0 && after > 0 ? static_cast<float>(after / before) : 1;
}

}  // namespace

void PoseMovers(const Experiment& experiment, double seconds, std::vector<PosedMover>& movers) {
  movers.resize(experiment.scene.movers.size());
  for (std::size_t i = 0; i < movers.size(); ++i) {
    const Mover& mover = experiment.scene.movers[i];
    movers[i].is_shown = IsPresent(mover, seconds);
    movers[i].world_from_mover = WorldFromMover(experiment, mover, seconds);
    Skin(*mover.model, PostureAt(mover, seconds), movers[i].world_from_mover, movers[i].meshes);
  }
}

RenderScene::RenderScene(const Experiment& experiment, const Backdrop& backdrop)
    : experiment_(experiment),
      backdrop_(backdrop),
      parts_(backdrop.parts()),
      instant_(backdrop.device(), RayScene::Change::kRefit) {
  // Every stage builds its tree from this same pose and only refits it later, so that what it has
  // shown before makes no difference.
  PoseMovers(experiment, 0, movers_);
  for (int m = 0; m < std::ssize(movers_); ++m) {
    const Mover& mover = experiment.scene.movers[m];
    movers_[m].is_shown = true;
    for (int i = 0; i < std::ssize(mover.model->meshes); ++i) {
      const Mesh& mesh = mover.model->meshes[i];
      if (mesh.material.opacity == Opacity::kGlass) continue;
      instant_.Add(parts_.size(), mesh);
      Part& part =
          parts_.emplace_back(mesh, mover.identity.id, ScaleOf(mesh, movers_[m].meshes[i]));
      part.mover = m;
      part.mesh_index = i;
    }
  }
  Load(movers_, 0, instant_);
  instant_.Commit();
}

void RenderScene::Load(const std::vector<PosedMover>& movers, int step, RayScene& scene) const {
  std::vector<Vector3f> hidden;
  for (std::size_t p = backdrop_.parts().size(); p < parts_.size(); ++p) {
    const int mover = parts_[p].mover;
    const std::vector<Vector3f>& positions = movers[mover].meshes[parts_[p].mesh_index].positions;
    if (!movers_[mover].is_shown) {
      hidden = positions;
      for (Vector3f& position : hidden) position.z() -= kHidingDepth;
    }
    scene.SetVertices(p, movers_[mover].is_shown ? positions : hidden, step);
  }
}

void RenderScene::Show(double seconds, std::size_t viewer) {
  PoseMovers(experiment_, seconds, movers_);
  for (std::size_t m = 0; m < movers_.size(); ++m) {
    const Mover& mover = experiment_.scene.movers[m];
    if (mover.anchor == Anchor::kRobotBody && mover.robot == experiment_.logs[viewer].robot) {
      movers_[m].is_shown = false;
    }
  }
  for (Part& part : std::span(parts_).subspan(backdrop_.parts().size())) {
    part.material = &MaterialAt(experiment_.scene.movers[part.mover], part.mesh_index, seconds);
    if (part.normals != nullptr) {
      part.normals = movers_[part.mover].meshes[part.mesh_index].normals.data();
    }
  }
  EndSweep();
  Load(movers_, 0, instant_);
  instant_.Commit();
  lighting_ =
      LightingAt(experiment_.scenario, experiment_.scene.world, backdrop_.panorama(), seconds);
  if (experiment_.scenario.look.materials == Variation::kRandom) Restyle(seconds);
}

void RenderScene::Sweep(double begin, double end) {
  const int steps = 2 + static_cast<int>((end - begin) / kSweepStepSeconds);
  RayScene& sweep = sweep_.emplace(backdrop_.device(), RayScene::Change::kRebuild);
  for (std::size_t p = backdrop_.parts().size(); p < parts_.size(); ++p) {
    sweep.Add(p, *parts_[p].mesh, steps);
  }
  std::vector<PosedMover> movers;
  for (int step = 0; step < steps; ++step) {
    PoseMovers(experiment_, std::lerp(begin, end, step / (steps - 1.)), movers);
    Load(movers, step, sweep);
  }
  sweep.Commit();
}

void RenderScene::Restyle(double seconds) {
  const std::uint64_t epoch = EpochAt(experiment_.scenario.look, seconds);
  if (std::exchange(epoch_, epoch) == epoch) return;
  restyled_.resize(parts_.size());
  for (std::size_t p = 0; p < parts_.size(); ++p) {
    // People keep their looks, so that they can be recognised.
    if (parts_[p].mover >= 0) continue;
    restyled_[p] =
        sim::Restyle(parts_[p].mesh->material, experiment_.scenario, epoch, parts_[p].instance);
    parts_[p].material = &restyled_[p];
  }
}

Hit RenderScene::Trace(const Ray& ray, WindowPanes panes) const {
  Hit hit = backdrop_.Trace(ray, panes);
  moving().Trace(ray, hit);
  return hit;
}

void RenderScene::Trace(RayPacket& packet) const {
  backdrop_.solids().Trace(packet);
  moving().Trace(packet);
}

bool RenderScene::Blocks(const Ray& ray) const {
  return backdrop_.solids().Blocks(ray) || moving().Blocks(ray);
}

void RenderScene::Block(RayPacket& packet) const {
  backdrop_.solids().Block(packet);
  moving().Block(packet);
}

std::array<Vector3f, 3> RenderScene::CornersOf(const Hit& hit) const {
  const Part& part = parts_[hit.part];
  const std::vector<Vector3f>& positions =
      part.mover < 0 ? part.mesh->positions : movers_[part.mover].meshes[part.mesh_index].positions;
  const auto& [a, b, c] = part.mesh->triangles[hit.triangle];
  return {positions[a], positions[b], positions[c]};
}

}  // namespace stillmap::sim
