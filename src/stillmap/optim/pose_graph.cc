#include "stillmap/optim/pose_graph.h"

#include "stillmap/optim/descent.h"

namespace stillmap {

double PoseGraph::Cost() const {
  double cost = 0;
  for (const Link& link : links) {
    const Vector6d residual = link.Residual(sensor_from_world[link.a], sensor_from_world[link.b]);
    cost += residual.dot(link.information * residual);
  }
  return cost;
}

void Relax(PoseGraph& graph, int max_steps) {
  std::vector<Pose>& poses = graph.sensor_from_world;
  const int count = static_cast<int>(poses.size());
  BlockSystem<6> system;
  const auto step = [&](double damping) {
    system.Reset(count);
    for (const Link& link : graph.links) {
      AddLink(link, poses[link.a], poses[link.b], graph.is_free[link.a], graph.is_free[link.b], 1,
              system);
    }
    const std::optional<SparseSolution> solution = system.Solve(damping);
    if (!solution) return false;
    for (int i = 0; i < count; ++i) {
      if (graph.is_free[i]) poses[i] = poses[i].Stepped(solution->step.segment<6>(6 * i));
    }
    return true;
  };
  Descend(std::tie(poses), max_steps, step, [&] { return graph.Cost(); });
}

}  // namespace stillmap
