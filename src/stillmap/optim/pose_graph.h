#pragma once

#include <vector>

#include "stillmap/optim/link.h"

namespace stillmap {

// Poses and the links between them. Where scale is unknown, what each sensor has mapped around it
// may also grow or shrink, which makes the poses similarities.
struct PoseGraph {
  struct Node {
    Pose sensor_from_world;
    bool is_free = true;
    bool has_free_scale = false;
    double growth = 0;  // The logarithm of the factor on its lengths.
  };

  // Its motion is in the lengths that node a had at first.
  struct Edge {
    Link link;
    double growth = 0;  // Of b less that of a.
    double growth_information = 0;

    // The link's, then the growth's.
    Eigen::Matrix<double, 7, 1> Residual(const Node& a, const Node& b) const;
  };

  std::vector<Node> nodes;
  std::vector<Edge> edges;

  // The sum of the edges' squared residuals, in standard deviations.
  double Cost() const;
};

// Of an edge's residual, by a step of each node and then a change of its growth.
struct EdgeJacobians {
  Eigen::Matrix<double, 7, 7> by_a;
  Eigen::Matrix<double, 7, 7> by_b;
};

EdgeJacobians JacobiansOf(const PoseGraph::Edge& edge, const PoseGraph::Node& a,
                          const PoseGraph::Node& b);

// Moves the free nodes to where the edges agree best.
void Relax(PoseGraph& graph, int max_steps);

}  // namespace stillmap
