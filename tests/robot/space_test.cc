#include "robot/fixtures.h"
#include "stillmap/robot/space/clearance.h"
#include "stillmap/robot/space/occupancy_mapper.h"

namespace stillmap::robot::test {
namespace {

TEST(Clearance, IsTheDistanceToTheNearestObstacleInAPlaneAndInSpace) {
  Random random;
  for (const Vector3i& size : {Vector3i(23, 17, 1), Vector3i(9, 7, 6)}) {
    const OddsField field =
        Scattered({Eigen::Array3d::Constant(0.1), {-4, 2, -3}, size}, 0.02, random);
    const Lattice& lattice = field.lattice;
    const Clearance clearance(field);
    for (int index = 0; index < lattice.count(); ++index) {
      double nearest = Clearance::kFarMetres;
      for (int other = 0; other < lattice.count(); ++other) {
        if (!IsObstacle(field.values[other])) continue;
        nearest = std::min(
            nearest, 0.1 * (lattice.CellAt(other) - lattice.CellAt(index)).cast<double>().norm());
      }
      ASSERT_NEAR(clearance[index], nearest, 1e-5);
      ASSERT_NEAR(clearance.At(lattice.CentreOf(lattice.CellAt(index))).metres, nearest, 1e-5);
    }
    for (int trial = 0; trial < 50; ++trial) {
      const Vector3d point = Vector3d(0, 0.5, 0) + random.Vector(0.7);
      const auto numeric = stillmap::test::NumericJacobian<1, 3>([&](const Vector3d& step) {
        return Eigen::Matrix<double, 1, 1>(clearance.At(point + step).metres);
      });
      ASSERT_LT((numeric.transpose() - clearance.At(point).gradient).norm(), 1e-5);
    }
  }
}

TEST(Odds, HaveOctoMapsProbabilitiesAndShannonsEntropy) {
  for (const auto& [odds, p] :
       {std::pair(kHit, 0.7), {kMiss, 0.4}, {kFreest, 0.12}, {kFirmest, 0.97}, {0, 0.5}}) {
    EXPECT_NEAR(EntropyOf(odds), -p * std::log2(p) - (1 - p) * std::log2(1 - p), 0.003) << p;
  }
}

TEST(Thumbnailer, KeepsALegThatIsThinnerThanItsSquares) {
  const CameraUnit camera_unit{Camera({320, 320, 159.5, 119.5}, 320, 240), 1000};
  DepthImage depth(320, 240, 3000);
  for (int y = 0; y < 240; ++y) depth(101, y) = 1500;
  const Thumbnailer thumbnailer(camera_unit);
  ASSERT_EQ(thumbnailer.step(), 4);
  const DepthThumbnail thumbnail = thumbnailer.Take(depth, {});
  EXPECT_EQ(thumbnail.millimetres(25, 10), 1500);
  EXPECT_EQ(thumbnail.millimetres(26, 10), 3000);
}

TEST(VoxelMap, KnowsWhatWasSeenAndKeepsATablesTopThoughItSeesUnderIt) {
  Toy toy{ToyRobot()};
  toy.boxes.push_back(Block(-1.4, -1.4, -0.8, -0.8, 0.56, 0.52));
  for (int round = 0; round < 3; ++round) toy.LookRoundFrom({0.1 * round, 0, 0});
  const OddsField plan = toy.map.Plan();
  for (const Vector3d& free :
       {Vector3d(0, 0, 0), Vector3d(0.4, 0.1, 0), Vector3d(1, -1, 0), Vector3d(2.5, 1, 0)}) {
    EXPECT_TRUE(IsFree(plan.AtPoint(free))) << free.transpose();
  }
  EXPECT_LT(Clearance(plan).At({1.5, -0.5, 0}).metres, 0.06);
  EXPECT_LT(Clearance(plan).At({-0.82, -0.82, 0}).metres, 0.06);
  EXPECT_EQ(plan.AtPoint({2.5, -1, 0}), 0);
  EXPECT_EQ(plan.AtPoint({0, 1.6, 0}), 0);
}

TEST(VoxelMap, LosesSomeoneWhoHasLeftEvenWithNothingInReachBehindThem) {
  Toy toy{ToyRobot(), {Block(-9, -9, 9, 9, 0, -0.2), Block(2.03, -0.2, 2.3, 0.2, 1.8)}};
  for (int i = 0; i < 10; ++i) toy.TopView();
  EXPECT_TRUE(IsObstacle(toy.map.Plan().AtPoint({2.02, 0.02, 0})));
  toy.boxes.pop_back();
  for (int i = 0; i < 10; ++i) toy.TopView();
  EXPECT_EQ(std::ranges::count_if(toy.map.Plan().values, IsObstacle), 0);
}

TEST(VoxelMap, LeavesTheInsideOfAWallUnknownDespiteNoise) {
  const Description robot = ToyRobot();
  VoxelMap map(robot.body);
  Random random;
  for (int i = 0; i < 5; ++i) {
    DepthThumbnail thumbnail = ThumbnailOf({Block(3.48, -9, 3.7, 9)}, robot, {});
    for (std::uint16_t& millimetres : thumbnail.millimetres.pixels()) {
      if (millimetres > 0) millimetres += std::lround(random.Normal(15));
    }
    map.Add(Thumbnailer(robot.camera_unit), thumbnail, CameraAt(robot, {}));
  }
  const OddsField plan = map.Plan();
  EXPECT_LT(Clearance(plan).At({3.47, 0, 0}).metres, 0.06);
  for (double y = -1; y < 1; y += 0.05) EXPECT_EQ(plan.AtPoint({3.52, y, 0}), 0) << y;
}

TEST(VoxelMap, EndsAtItsLimit) {
  Toy toy{ToyRobot(), {Block(-99, -99, 99, 99, 0, -0.2)}};
  for (const double x : {48.0, 70.0}) {
    toy.state.position.x() = x;
    toy.TopView();
  }
  EXPECT_EQ(toy.map.Plan().lattice.Bounds().max().x(), 999);
}

class MapperOfAWall : public testing::Test {
 protected:
  Description robot_ = ToyRobot();
  Boxes boxes_ = {Block(-9, -9, 9, 9, 0, -0.2), Block(3, -9, 3.1, 9)};
  Pose correction_;
  OccupancyMapper occupancy_{
      robot_, [this](const TiedPose&) { return correction_ * CameraAt(robot_, {}); }};

  double RoomAt(double x) const { return Clearance(occupancy_.map().Plan()).At({x, 0, 0}).metres; }
};

TEST_F(MapperOfAWall, IsDrawnAnewOverSomeStepsWhenPosesAreCorrected) {
  for (int i = 0; i < 20; ++i) occupancy_.Add(ThumbnailOf(boxes_, robot_, {}), {});
  occupancy_.Step();
  EXPECT_TRUE(occupancy_.IsCurrent());
  correction_.translation.x() = -0.5;
  occupancy_.Step();
  EXPECT_FALSE(occupancy_.IsCurrent());
  EXPECT_NEAR(RoomAt(2), 1, 0.05);
  for (int step = 0; step < 3; ++step) occupancy_.Step();
  EXPECT_TRUE(occupancy_.IsCurrent());
  EXPECT_NEAR(RoomAt(2), 0.5, 0.05);
}

TEST_F(MapperOfAWall, DropsAllOfSomeoneWhoseLegsWereDisowned) {
  boxes_.push_back(Block(2, -0.1, 2.1, 0.1, 0.6));
  boxes_.push_back(Block(1.9, -0.45, 2.2, 0.45, 1.7, 0.6));
  for (int i = 0; i < 5; ++i) occupancy_.Add(ThumbnailOf(boxes_, robot_, {}), {});
  EXPECT_LT(RoomAt(1.9), 0.05);
  occupancy_.Disown({2, 0, 0.25});
  occupancy_.Redraw();
  EXPECT_GT(RoomAt(1.9), 1);
}

TEST_F(MapperOfAWall, EndsWithoutWhatHungInTheAirForAMomentButWithWhatHungThereForLong) {
  boxes_.push_back(Block(1.93, -0.1, 2.1, 0.1, 0.9, 0.7));
  for (const int looks : {2, 6}) {
    for (int i = 0; i < looks; ++i) occupancy_.Add(ThumbnailOf(boxes_, robot_, {}), {});
    EXPECT_LT(RoomAt(1.9), 0.05);
    occupancy_.ForgetPassersBy();
    EXPECT_EQ(RoomAt(1.9) > 1, looks == 2);
  }
}

TEST_F(MapperOfAWall, EndsWithoutSomeoneWhoCameLaterButWithWhatWasAlwaysThere) {
  boxes_.push_back(Block(2, 0.5, 2.3, 0.8, 1));
  for (int i = 0; i < 5; ++i) occupancy_.Add(ThumbnailOf(boxes_, robot_, {}), {});
  boxes_.push_back(Block(1.93, -0.4, 2.2, 0.1, 1.7));
  for (int i = 0; i < 10; ++i) occupancy_.Add(ThumbnailOf(boxes_, robot_, {}), {});
  EXPECT_LT(RoomAt(1.9), 0.05);
  occupancy_.ForgetPassersBy();
  EXPECT_NEAR(RoomAt(1.9), 0.5, 0.07);
}

TEST_F(MapperOfAWall, EndsWithoutSomeoneWhoCameLaterAndLeantOnFurniture) {
  boxes_.push_back(Block(2, 0.3, 2.3, 1.3, 1));
  for (int i = 0; i < 5; ++i) occupancy_.Add(ThumbnailOf(boxes_, robot_, {}), {});
  boxes_.push_back(Block(1.73, -0.2, 1.95, 0.3, 1.7));
  for (int i = 0; i < 10; ++i) occupancy_.Add(ThumbnailOf(boxes_, robot_, {}), {});
  EXPECT_LT(RoomAt(1.7), 0.05);
  occupancy_.ForgetPassersBy();
  EXPECT_NEAR(RoomAt(1.7), std::hypot(0.3, 0.3), 0.1);
}

}  // namespace
}  // namespace stillmap::robot::test
