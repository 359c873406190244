#pragma once

#include <functional>
#include <optional>

#include "stillmap/visual/depth/two_view_start.h"

namespace stillmap {

// Holds a stereo pair's depths against the parallax of its left camera's own travel. That shows a
// yaw between the cameras within a step or two, where a fast vehicle would have driven far on false
// depths before bundle adjustment found it.
class ParallaxCheck {
 public:
  // The pair's inverse depth at a pixel of the view. It may be negative.
  using PairReading = std::function<std::optional<double>(const Eigen::Vector2d&)>;

  ParallaxCheck(const Grid& grid, double baseline_metres)
      : grid_(grid), baseline_metres_(baseline_metres), views_(grid) {}

  // Call for each frame. The speed is along the optical axis, if it is known.
  bool IsDue(Time time, std::optional<double> metres_per_second);
  // For a frame that is due. What the first coefficient of the readings' CalibrationWarp must be,
  // if it is clearly not 0.
  std::optional<double> Add(const View& view, const PairReading& read);

 private:
  void RestUntil(Time time);

  const Grid& grid_;
  double baseline_metres_;
  TwoViewStart views_;
  std::optional<Time> first_time_;
  std::optional<Time> began_;
  double unconfirmed_ = 0;  // A reading that the next must bear out.
  Time due_ = Time::min();
};

}  // namespace stillmap
