#include "stillmap/people/assignment.h"

#include <cmath>

namespace stillmap::people {
namespace {

// The Hungarian method, with one shortest augmenting path for each row.
class Matching {
 public:
  explicit Matching(Eigen::MatrixXd costs)
      : costs_(std::move(costs)),
        row_prices_(Eigen::VectorXd::Zero(costs_.rows())),
        column_prices_(Eigen::VectorXd::Zero(costs_.cols() + 1)),
        owners_(costs_.cols() + 1, -1) {}

  void Add(int row) {
    // The last column stands for the row's place before it has one.
    const auto start = static_cast<int>(costs_.cols());
    owners_[start] = row;
    slacks_.assign(start, INFINITY);
    sources_.assign(start, start);
    is_reached_.assign(start + 1, false);
    int column = start;
    while (owners_[column] >= 0) column = ReachOnFrom(column);
    for (; column != start; column = sources_[column]) owners_[column] = owners_[sources_[column]];
  }

  int OwnerOf(int column) const { return owners_[column]; }

 private:
  int ReachOnFrom(int from) {
    is_reached_[from] = true;
    const int row = owners_[from];
    int nearest = -1;
    for (int column = 0; column < costs_.cols(); ++column) {
      if (is_reached_[column]) continue;
      const double slack = costs_(row, column) - row_prices_[row] - column_prices_[column];
      if (slack < slacks_[column]) {
        slacks_[column] = slack;
        sources_[column] = from;
      }
      if (nearest < 0 || slacks_[column] < slacks_[nearest]) nearest = column;
    }
    const double step = slacks_[nearest];
    for (int column = 0; column <= costs_.cols(); ++column) {
      if (is_reached_[column]) {
        row_prices_[owners_[column]] += step;
        column_prices_[column] -= step;
      } else {
        slacks_[column] -= step;
      }
    }
    return nearest;
  }

  Eigen::MatrixXd costs_;
  Eigen::VectorXd row_prices_;
  Eigen::VectorXd column_prices_;
  std::vector<int> owners_;
  std::vector<double> slacks_;
  std::vector<int> sources_;
  std::vector<bool> is_reached_;
};

}  // namespace

std::vector<int> Assign(const Eigen::MatrixXd& costs) {
  Eigen::MatrixXd padded =
      Eigen::MatrixXd::Zero(costs.rows(), std::max(costs.rows(), costs.cols()));
  padded.leftCols(costs.cols()) = (costs.array() < 0).select(costs, 0);
  Matching matching(std::move(padded));
  for (int row = 0; row < costs.rows(); ++row) matching.Add(row);
  std::vector<int> columns(costs.rows(), -1);
  for (int column = 0; column < costs.cols(); ++column) {
    const int row = matching.OwnerOf(column);
    if (row >= 0 && costs(row, column) < 0) columns[row] = column;
  }
  return columns;
}

}  // namespace stillmap::people
