#include "stillmap/ros/frame_roles.h"

#include <gtest/gtest.h>

namespace stillmap::ros {
namespace {

// From the sensor up.
FrameRoles RolesIn(const std::vector<std::string>& chain, const FrameNames& names = {}) {
  TransformTree tree(TransformTree::Memory::kLatest);
  for (std::size_t i = 1; i < chain.size(); ++i) tree.Add(chain[i], chain[i - 1], {}, false);
  return FindFrameRoles(names, tree, chain[0]);
}

auto Listed(const FrameRoles& roles) {
  return std::tuple(roles.base, roles.odom, roles.root, roles.is_taken);
}

TEST(FrameRoles, NoFrameGetsASecondParent) {
  using std::tuple;
  EXPECT_EQ(Listed(RolesIn({"optical"})), tuple("optical", "odom", "optical", false));
  EXPECT_EQ(Listed(RolesIn({"optical", "colour", "camera_link"})),
            tuple("camera_link", "odom", "camera_link", false));
  EXPECT_EQ(Listed(RolesIn({"optical", "camera_link", "base_link", "base_footprint"})),
            tuple("base_link", "odom", "base_footprint", false));
  EXPECT_EQ(Listed(RolesIn({"a/lidar", "a/base_link"})),
            tuple("a/base_link", "a/odom", "a/base_link", false));
  EXPECT_TRUE(RolesIn({"a/lidar", "a/base_link", "a/odom"}).HasOwnOdometry());
  EXPECT_TRUE(RolesIn({"lidar", "body", "wheels"}, {"map", "wheels", "body"}).HasOwnOdometry());
  EXPECT_TRUE(RolesIn({"lidar", "base_link", "odom", "world"}).is_taken);
  EXPECT_TRUE(RolesIn({"lidar", "map"}).is_taken);
}

TEST(FrameRoles, MovingTransformsAreInterpolatedAndForgetTheFutureWhenTimeGoesBack) {
  TransformTree tree(TransformTree::Memory::kLatest);
  const auto add = [&](double seconds, double x) {
    tree.Add("odom", "base", {FromSeconds(seconds), {.translation = {x, 0, 0}}}, false);
  };
  const auto x_at = [&](double seconds) {
    return tree.At("odom", "base", FromSeconds(seconds))->translation.x();
  };
  for (int i = 0; i < 5000; ++i) add(i, 2 * i);
  EXPECT_DOUBLE_EQ(x_at(4900.25), 9800.5);
  EXPECT_DOUBLE_EQ(x_at(6000), 9998);
  EXPECT_GT(x_at(0), 7000);
  add(1, -1);
  EXPECT_EQ(tree.KnownUntil("odom", "base"), FromSeconds(1));
  EXPECT_DOUBLE_EQ(x_at(4900), -1);
}

}  // namespace
}  // namespace stillmap::ros
