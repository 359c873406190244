// The cost of the fast mode, as a multiple of the time that Embree takes for the primary rays
// alone. usage: render_bench [SCENARIO [ASSETS]]

#include <fmt/core.h>

#include <exception>

#include "stillmap/core/cpu_time.h"
#include "stillmap/sim/scenario/scenario_file.h"
#include "stillmap/sim/sensors/camera.h"
#include "stillmap/sim/staging.h"
#include "stillmap/sim/truth/pixel_labels.h"

namespace stillmap::sim {
namespace {

constexpr int kFrames = 60;
constexpr int kRepeats = 3;

// Everything in one tree of the best quality, whose making is not timed.
RayScene Merge(const RenderScene& stage, const Backdrop& backdrop) {
  RayScene merged(backdrop.device(), RayScene::Change::kNever);
  std::uint32_t part = 0;
  const auto add = [&](const Mesh& mesh, const std::vector<Vector3f>& positions) {
    if (mesh.material.opacity == Opacity::kGlass) return;
    merged.Add(part, mesh);
    merged.SetVertices(part++, positions);
  };
  for (const Part& still : backdrop.parts()) add(*still.mesh, still.mesh->positions);
  for (std::size_t m = 0; m < stage.movers().size(); ++m) {
    const std::vector<Mesh>& meshes = stage.experiment().scene.movers[m].model->meshes;
    for (std::size_t i = 0; i < meshes.size() && stage.movers()[m].is_shown; ++i) {
      add(meshes[i], stage.movers()[m].meshes[i].positions);
    }
  }
  merged.Commit();
  return merged;
}

void TracePackets(const RayScene& scene, const RenderView& view) {
  RayPacket packet;
  for (int top = 0; top + kPacketHeight <= view.height(); top += kPacketHeight) {
    for (int left = 0; left + kPacketWidth <= view.width(); left += kPacketWidth) {
      for (int lane = 0; lane < RayPacket::kSize; ++lane) {
        packet.Set(lane, view.RayAt(left + lane % kPacketWidth, top + lane / kPacketWidth));
      }
      scene.Trace(packet);
    }
  }
}

void TraceSingly(const RayScene& scene, const RenderView& view) {
  for (int i = 0; i < view.width() * view.height(); ++i) {
    Hit hit;
    scene.Trace(view.RayAt(i % view.width(), i / view.width()), hit);
  }
}

template <typename Work>
double Milliseconds(const Work& work) {
  const double start = ThreadCpuSeconds();
  for (int repeat = 0; repeat < kRepeats; ++repeat) work();
  return 1000 * (ThreadCpuSeconds() - start) / (kRepeats * kFrames);
}

void Measure(const std::string& name, const std::string& assets) {
  const Experiment experiment = MakeExperiment(LoadScenario(name, assets), assets);
  const std::optional<SensorIndex> index = MainCamera(experiment.scenario);
  if (!index) throw std::runtime_error("the scenario has no camera.");
  const Camera camera = CalibrationOf(SpecOf(experiment.scenario, *index)).camera;
  const Backdrop backdrop(experiment.scene.world);
  const ClassTable classes(experiment.scene);
  RenderScene stage(experiment, backdrop);
  Photographer photographer;
  Frame images;
  std::vector<PosedMover> later;
  Masks masks;

  double frame = 0;
  double packets = 0;
  double singles = 0;
  double cover = 0;
  for (int i = 0; i < kFrames; ++i) {
    constexpr double kInterval = 1. / 30;
    const double seconds = experiment.scenario.duration * i / kFrames;
    frame += Milliseconds([&] {
      photographer.Capture(stage, *index, FromSeconds(seconds), images);
      PoseMovers(experiment, seconds + kInterval, later);
      MakeMasks(stage, photographer.hits(), classes, later, kInterval, masks);
    });
    cover += masks.cover / kFrames;
    const RayScene merged = Merge(stage, backdrop);
    const RenderView view({camera, {ToTransform(WorldFromSensor(experiment, *index, seconds))}});
    packets += Milliseconds([&] { TracePackets(merged, view); });
    singles += Milliseconds([&] { TraceSingly(merged, view); });
  }
  const auto people = std::ranges::count(experiment.scene.movers, "person", [](const Mover& mover) {
    return mover.identity.class_name;
  });
  fmt::print("{}: {}x{}, {} people who cover {:.0f}%\n", name, camera.width(), camera.height(),
             people, 100 * cover);
  fmt::print("colour, depth and masks  {:6.1f} ms\n", frame);
  fmt::print("primary rays in packets  {:6.1f} ms  ratio {:.2f}\n", packets, frame / packets);
  fmt::print("primary rays one by one  {:6.1f} ms  ratio {:.2f}\n", singles, frame / singles);
  fmt::print("peak memory              {:6.0f} MB\n", PeakMemoryMegabytes());
}

}  // namespace
}  // namespace stillmap::sim

int main(int argc, char** argv) {
  try {
    stillmap::sim::Measure(argc > 1 ? argv[1] : "crowd", argc > 2 ? argv[2] : ".");
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
