#pragma once

#include <Eigen/Core>
#include <vector>

#include "stillmap/imaging/view.h"

namespace stillmap {

// Shares values along surfaces but not across jumps in depth, so that evidence found on a sleeve
// reaches the whole coat and not the wall behind it.
class Spreader {
 public:
  explicit Spreader(const Grid& grid);

  // Influence falls by about 1/e for each `reach_metres` along a surface.
  void Connect(const Image<Surface>& surfaces, float reach_metres);
  // Replaces each cell with the sum of all, each weighted by its influence there. For a mean,
  // spread weights in a channel beside the weighted values.
  void Spread(Image<Eigen::Array4f>& field);

 private:
  template <int Rows>
  void SpreadAlongRows(Image<Eigen::Array4f>& field, int top);

  const Grid& grid_;
  Eigen::ArrayXf depths_;
  Image<float> link_left_;
  Image<float> link_up_;
  Image<Eigen::Array4f> forward_;
  std::vector<Eigen::Array4f> backward_;
};

}  // namespace stillmap
