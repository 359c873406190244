#pragma once

#include <functional>
#include <vector>

#include "stillmap/optim/block_system.h"
#include "stillmap/optim/preintegration.h"

namespace stillmap {

// The IMU's part in a bundle adjustment. It is empty without one.
struct InertialTerms {
  using PoseOf = std::function<Pose(int camera)>;  // camera_from_world

  // Solvers vary the velocity and then the bias by addition.
  struct State {
    int camera = 0;
    Eigen::Vector3d velocity = Eigen::Vector3d::Zero();  // In the IMU's axes.
    Vector6d bias = Vector6d::Zero();

    Vector9d AsVector() const { return (Vector9d() << velocity, bias).finished(); }
  };

  struct Span {
    int first = 0;  // Of the states.
    int last = 0;
    Preintegration preintegrated;
  };

  // What the rest of the map says of a state.
  struct Prior {
    int state = 0;
    Vector9d value;
    Vector9d sigma;
  };

  // The motion of a span as the states have it, less what was preintegrated; then the change of the
  // bias. Each derivative has the nine columns of a block, of which a camera's step is the first
  // six and gravity's turn the three after the first.
  struct Misfit {
    using Derivative = Eigen::Matrix<double, 15, 9>;

    Eigen::Matrix<double, 15, 1> residual;
    Derivative by_first_camera = Derivative::Zero();
    Derivative by_last_camera = Derivative::Zero();
    Derivative by_first_state = Derivative::Zero();
    Derivative by_last_state = Derivative::Zero();
    Derivative by_gravity = Derivative::Zero();
  };

  Pose imu_from_camera;
  Eigen::Vector3d gravity = Eigen::Vector3d::Zero();  // In the world.
  Eigen::Vector3d expected_gravity = Eigen::Vector3d::Zero();
  double gravity_sigma_radians = 1;
  std::vector<State> states;
  std::vector<Span> spans;
  std::vector<Prior> priors;

  Misfit MisfitOf(const Span& span, const PoseOf& pose_of) const;
  double Cost(const PoseOf& pose_of) const;
  // A camera's block has its number. Gravity shares `gravity_block`, and the states follow that.
  void Linearise(const PoseOf& pose_of, const std::function<bool(int camera)>& is_free,
                 int gravity_block, BlockSystem<9>& system) const;
  // `step` starts with gravity's block.
  void ApplyStep(const Eigen::VectorXd& step);
};

}  // namespace stillmap
