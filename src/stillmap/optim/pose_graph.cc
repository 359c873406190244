#include "stillmap/optim/pose_graph.h"

#include <cmath>

#include "stillmap/optim/descent.h"

namespace stillmap {
namespace {

using Vector7d = Eigen::Matrix<double, 7, 1>;
using Matrix7d = Eigen::Matrix<double, 7, 7>;

Link Grown(Link link, double growth) {
  link.b_from_a = link.b_from_a.Scaled(std::exp(growth));
  return link;
}

Matrix7d InformationOf(const PoseGraph::Edge& edge) {
  Matrix7d information = Matrix7d::Zero();
  information.topLeftCorner<6, 6>() = edge.link.information;
  information(6, 6) = edge.growth_information;
  return information;
}

void AddEdge(const PoseGraph& graph, const PoseGraph::Edge& edge, BlockSystem<7>& system) {
  const PoseGraph::Node& a = graph.nodes[edge.link.a];
  const PoseGraph::Node& b = graph.nodes[edge.link.b];
  EdgeJacobians jacobians = JacobiansOf(edge, a, b);
  const Matrix7d information = InformationOf(edge);
  const Vector7d residual = edge.Residual(a, b);
  const auto add_own = [&](int index, Matrix7d& jacobian) {
    if (!graph.nodes[index].has_free_scale) jacobian.col(6).setZero();
    Matrix7d weighted = jacobian.transpose().lazyProduct(information);
    if (graph.nodes[index].is_free) {
      system.hessian(index, index) += weighted.lazyProduct(jacobian);
      system.gradient(index) += weighted.lazyProduct(residual);
    }
    return weighted;
  };
  const Matrix7d weighted_a = add_own(edge.link.a, jacobians.by_a);
  add_own(edge.link.b, jacobians.by_b);
  if (a.is_free && b.is_free) {
    system.AddCoupling(edge.link.a, edge.link.b, weighted_a.lazyProduct(jacobians.by_b));
  }
}

}  // namespace

Vector7d PoseGraph::Edge::Residual(const Node& a, const Node& b) const {
  Vector7d residual;
  residual << Grown(link, a.growth).Residual(a.sensor_from_world, b.sensor_from_world),
      b.growth - a.growth - growth;
  return residual;
}

EdgeJacobians JacobiansOf(const PoseGraph::Edge& edge, const PoseGraph::Node& a,
                          const PoseGraph::Node& b) {
  const Link link = Grown(edge.link, a.growth);
  const LinkJacobians rigid = JacobiansOf(link, a.sensor_from_world, b.sensor_from_world);
  EdgeJacobians jacobians{-Matrix7d::Identity(), Matrix7d::Identity()};
  jacobians.by_a.topLeftCorner<6, 6>() = rigid.by_a;
  jacobians.by_b.topLeftCorner<6, 6>() = rigid.by_b;
  jacobians.by_a.block<3, 1>(0, 6) = b.sensor_from_world.rotation *
                                     a.sensor_from_world.rotation.transpose() *
                                     link.b_from_a.Inverse().translation;
  return jacobians;
}

double PoseGraph::Cost() const {
  double cost = 0;
  for (const Edge& edge : edges) {
    const Vector7d residual = edge.Residual(nodes[edge.link.a], nodes[edge.link.b]);
    cost += residual.dot(InformationOf(edge).lazyProduct(residual));
  }
  return cost;
}

void Relax(PoseGraph& graph, int max_steps) {
  const int count = static_cast<int>(graph.nodes.size());
  BlockSystem<7> system;
  const auto step = [&](double damping) {
    system.Reset(count);
    for (const PoseGraph::Edge& edge : graph.edges) AddEdge(graph, edge, system);
    const std::optional<SparseSolution> solution = system.Solve(damping);
    if (!solution) return false;
    for (int i = 0; i < count; ++i) {
      PoseGraph::Node& node = graph.nodes[i];
      if (!node.is_free) continue;
      node.sensor_from_world = node.sensor_from_world.Stepped(solution->step.segment<6>(7 * i));
      node.growth += solution->step[7 * i + 6];
    }
    return true;
  };
  Descend(std::tie(graph.nodes), max_steps, step, [&] { return graph.Cost(); });
}

}  // namespace stillmap
