#include "stillmap/ros/robot_track.h"

#include "support/checks.h"

namespace stillmap::ros {
namespace {

// A base that drives along its x at 1 m/s, with a camera that looks left from 0.5 m above it.
class DrivingBase : public testing::Test {
 protected:
  DrivingBase() {
    const MapId map_id = map_.graph.AddMapId();
    map_.graph.AddKeyframe({.map_id = map_id});
    map_.graph.AddKeyframe({.map_id = map_id});
  }

  BaseOdometry AddAt(double seconds, KeyframeId keyframe) {
    const Pose start_from_camera = Pose{.translation = {seconds, 0, 0}} * base_from_camera_;
    const TiedPose tie{FromSeconds(seconds), keyframe,
                       base_from_camera_.Inverse() * start_from_camera};
    const FrameResult result{{tie.time, TrackingState::kTracked},
                             tie.WorldFromCamera(map_),
                             false,
                             Vector6d(0, 0, 0, 1, 1, 1).asDiagonal(),
                             tie};
    return track_.Add(result, map_, {base_from_camera_.Inverse()});
  }

  Pose base_from_camera_{RotationOf({0, 0, M_PI / 2}) * UprightFromOptical(), {0, 0, 0.5}};
  Map map_;
  RobotTrack track_;
};

TEST_F(DrivingBase, ALoopMovesTheMapPoseAndThePathButNotTheOdometry) {
  EXPECT_LT(test::Distance(AddAt(0, 0).in_map.start_from_body, {}), 1e-9);
  AddAt(1, 1);
  map_.graph.SetShot(1, {{.translation = {0, 0, -0.3}}});
  const BaseOdometry state = AddAt(2, 1);
  EXPECT_LT(test::Distance(state.in_map.start_from_body, {.translation = {2, 0.3, 0}}), 1e-9);
  EXPECT_LT(test::Distance(state.odom_from_base, {.translation = {2, 0, 0}}), 1e-9);
  EXPECT_LT((state.in_map.velocity - Eigen::Vector3d::UnitX()).norm(), 1e-9);
  EXPECT_NEAR(track_.Path(map_).poses[1].world_from_sensor.translation.y(), 0.3, 1e-9);
}

// A roll about x swings what hangs below the camera to the left.
TEST_F(DrivingBase, CovarianceIsCarriedAlongTheLever) {
  const Matrix6d covariance = AddAt(0, 0).pose_covariance;
  EXPECT_LT((covariance.diagonal() - Vector6d(0.25, 0.25, 0, 1, 1, 1)).norm(), 1e-9);
  EXPECT_NEAR(covariance(1, 3), 0.5, 1e-9);
}

TEST_F(DrivingBase, ThePathStaysBoundedAndWhole) {
  for (int i = 0; i <= 20'000; ++i) AddAt(0.05 * i, 0);
  const std::vector<StampedPose> poses = track_.Path(map_).poses;
  EXPECT_LE(poses.size(), 4096);
  EXPECT_EQ(poses.front().time, Time());
  EXPECT_GT(ToSeconds(poses.back().time), 999);
}

}  // namespace
}  // namespace stillmap::ros
