#include "stillmap/io/trajectory_file.h"

#include "support/checks.h"
#include "support/random.h"
#include "support/scratch_folder.h"

namespace stillmap::test {
namespace {

Trajectory Parse(const std::string& text) {
  const ScratchFolder folder;
  return ReadTrajectory(folder.Write("poses.txt", text));
}

TEST(TrajectoryFile, ReadsOnePoseFromEveryFormat) {
  Pose expected;
  expected.rotation << 0.28, -0.96, 0, 0.96, 0.28, 0, 0, 0, 1;
  expected.translation << 1, 2, 3;
  for (const char* text :
       {"1403715524.5 1 2 3 0 0 0.6 0.8", "1403715524.5 1 2 3 0 0 0.603 0.804",
        "1403715524500000000,1,2,3,0.8,0,0,0.6,0,0,0,0,0,0,0,0,0",
        "1403715524500000000,1,2,3,0.8,0,0,0.6",
        "# timestamp tx ty tz qx qy qz qw\n1403715524500000000 1 2 3 0 0 0.6 0.8",
        "num,qw,qx,qy,qz,t,x,y,z\n7,0.8,0,0,0.6,1403715524.5,1,2,3",
        "qw,qz,qy,qx,z,y,x,#timestamp\n0.8,0.6,0,0,3,2,1,1403715524.5",
        "PARAMS_SE3OFFSET 0 0 0 0 0 0 0 1\nVERTEX_SE3:QUAT 1403715524500000000 1 2 3 0 0 0.6 0.8",
        "1.4037155245e+18 1 2 3 0 0 0.6 0.8",
        "1403715524.5 0.28 -0.96 0 1 0.96 0.28 0 2 0 0 1 3"}) {
    const Trajectory trajectory = Parse(text);
    ASSERT_EQ(trajectory.poses.size(), 1) << text;
    EXPECT_TRUE(trajectory.has_clock);
    EXPECT_EQ(trajectory.poses[0].time, Time(1403715524500000000)) << text;
    EXPECT_LT(Distance(trajectory.poses[0].world_from_sensor, expected), 1e-12) << text;
  }
}

TEST(TrajectoryFile, NumbersKittiPoses) {
  const std::string row = "1 0 0 0 0 1 0 0 0 0 1 0\n";
  EXPECT_FALSE(Parse(row + row).has_clock);
  EXPECT_EQ(Parse(row + row).poses[1].time, FromSeconds(1));
  EXPECT_FALSE(Parse("4 " + row).has_clock);
  EXPECT_EQ(Parse("4 " + row).poses[0].time, FromSeconds(4));
}

TEST(TrajectoryFile, NumbersTheVerticesOfAGraphAndPassesOverItsEdges) {
  const Trajectory graph =
      Parse("VERTEX_SE2 7 1 2 0.5\nEDGE_SE2 3 7 1 0 0 1 0 0 1 0 1\nVERTEX_SE2 3 0 0 0");
  EXPECT_FALSE(graph.has_clock);
  EXPECT_THAT(graph.Times(), testing::ElementsAre(FromSeconds(3), FromSeconds(7)));
  EXPECT_LT(Distance(graph.poses[1].world_from_sensor, {RotationOf({0, 0, 0.5}), {1, 2, 0}}),
            1e-12);
}

TEST(TrajectoryFile, ReadsBackWhatItWrites) {
  Random random;
  Trajectory written;
  for (int i = 0; i < 20; ++i) {
    written.poses.push_back({Time(33'333'333L * i), random.NextPose(9, 1.8)});
  }
  const ScratchFolder folder;
  WriteTumTrajectory(folder.path() / "t.txt", written);
  const Trajectory read = ReadTrajectory(folder.path() / "t.txt");
  ASSERT_EQ(read.Times(), written.Times());
  for (int i = 0; i < 20; ++i) {
    EXPECT_LT(Distance(read.poses[i].world_from_sensor, written.poses[i].world_from_sensor), 2e-6);
  }
}

TEST(TrajectoryFile, RefusesWhatIsNoPose) {
  EXPECT_THAT([] { Parse("# nothing\n"); }, RefusesWith("holds no poses"));
  EXPECT_THAT([] { Parse("1 2 3 4 5 6 7"); }, RefusesWith("line 1: 7 columns"));
  EXPECT_THAT([] { Parse("1 0 0 0 0 0 0 1\n2 0 0"); }, RefusesWith("line 2: expected 8"));
  EXPECT_THAT([] { Parse("1 0 0 0 0 0 0 0"); }, RefusesWith("quaternion has length 0"));
  EXPECT_THAT([] { Parse("1 0 0 0 0 0 0 1\n2 n/a 0 0 0 0 0 1"); }, RefusesWith("line 2: \"n/a\""));
  EXPECT_THAT([] { Parse("1 nan 0 0 0 0 0 1"); }, RefusesWith("but those filled with NaN"));
  EXPECT_THAT([] { Parse("1 2 3 4\n2 2 3 4"); }, RefusesWith("4x4 pose matrix"));
  EXPECT_THAT([] { Parse("1 1e200 0 0 0 0 0 1"); }, RefusesWith("beyond the limit"));
  EXPECT_THAT([] { Parse("1 2 3 4 5 6 7 8 9 1 2 3"); }, RefusesWith("not a 3x4 pose"));
  EXPECT_THAT([] { Parse("-1 0 0 0 0 1 0 0 0 0 1 0"); }, RefusesWith("not a 3x4 pose"));
}

}  // namespace
}  // namespace stillmap::test
