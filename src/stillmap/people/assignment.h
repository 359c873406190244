#pragma once

#include <Eigen/Core>
#include <vector>

namespace stillmap::people {

// The column of each row, or -1, for the least sum of costs. Going without costs nothing, so only
// pairs of negative cost are made.
std::vector<int> Assign(const Eigen::MatrixXd& costs);

}  // namespace stillmap::people
