#include "fixtures.h"
#include "stillmap/io/database.h"
#include "stillmap/map/map_reader.h"
#include "stillmap/map/map_writer.h"
#include "support/scratch_folder.h"

namespace stillmap::lidar::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// As a hand would, at up to 150 degrees a second.
Pose Swung(double seconds) {
  return Circling(seconds) *
         Pose{RotationOf({0.1 * std::sin(5 * seconds), 0.1 * std::sin(4 * seconds),
                          0.7 * std::sin(3 * seconds)})};
}

SlamResult RunAlong(const Path& path, double seconds, const Options& options = {},
                    double period = 0.1, const Scanner& scanner = {}) {
  TestSession session(Rig::OfLidar(), LidarFrontendWith(options));
  Feed(session, BoxWorld::Hall(), path, 0, seconds, period, scanner);
  return session.Finish();
}

Map MapOfOneLap(const BoxWorld& world) {
  TestSession session(Rig::OfLidar(), LidarFrontendWith({}));
  Feed(session, world, Circling, 0, 12, 0.4);
  session.Finish();
  return session.map();
}

TEST(LidarSlam, DeskewsSwingsWithoutAnImu) {
  const SlamResult result = RunAlong(Swung, 3);
  EXPECT_EQ(result.trajectory.poses.size(), 30);
  const double error = WorstError(result.trajectory, Swung);
  EXPECT_LT(error, 0.08);
  EXPECT_GT(WorstError(RunAlong(Swung, 3, {.without = {Step::kDeskew}}).trajectory, Swung),
            1.5 * error);
}

TEST(LidarSlam, FollowsSweepsOfHalfASecondAndClosesTheLoop) {
  const SlamResult result = RunAlong(Circling, 16, {}, 0.5, {.seconds = 0.5});
  EXPECT_EQ(result.trajectory.poses.size(), 32);
  EXPECT_LT(WorstError(result.trajectory, Circling), 0.06);
  ASSERT_GT(result.Count(Closure::Kind::kLoop), 0);
  for (const Closure& loop : result.closures) {
    const Pose truth =
        Circling(ToSeconds(loop.keyframe_time)).Inverse() * Circling(ToSeconds(loop.time));
    EXPECT_LT(Distance(loop.keyframe_from_camera, truth), 0.06);
  }
}

TEST(LidarSlam, TheScanBeforeCatchesAJerk) {
  const Path jerked = [](double seconds) {
    return Circling(seconds / 2) * Pose{RotationOf({0, 0, seconds > 2.2 ? 0.8 : 0})};
  };
  const SlamResult result = RunAlong(jerked, 4, {}, 0.5);
  EXPECT_EQ(result.trajectory.poses.size(), 8);
  EXPECT_LT(WorstError(result.trajectory, jerked), 0.05);
  EXPECT_LT(RunAlong(jerked, 4, {.without = {Step::kScanToScan}}, 0.5).trajectory.poses.size(), 8);
}

TEST(LidarSlam, ThreadsChangeNoBit) {
  constexpr Scanner kDense{.rings = 32, .beams = 600};
  const SlamResult one = RunAlong(Circling, 1.5, {}, 0.1, kDense);
  const SlamResult many = RunAlong(Circling, 1.5, {.threads = 4}, 0.1, kDense);
  EXPECT_TRUE(one.trajectory.poses.back().world_from_sensor.translation ==
              many.trajectory.poses.back().world_from_sensor.translation);
  EXPECT_EQ(one.points.size(), many.points.size());
}

TEST(LidarSlam, SomeoneWhoStoodAndThenWalkedLeavesNoPoints) {
  const BoxWorld still = BoxWorld::Hall();
  const auto points_off_the_scene = [&](bool finds_movers) {
    TestSession session(Rig::OfLidar(), LidarFrontendWith({.finds_movers = finds_movers}));
    for (int i = 0; i < 30; ++i) {
      BoxWorld world = still;
      const Pose walker = Circling(2.5 + 0.6 * std::max(0.2 * i - 1.5, 0.));
      world.AddBox(1.2 * walker.translation.head<2>(), {0.4, 0.4, 1.7});
      Feed(session, world, Circling, 0.2 * i, 0.2 * i + 0.1, 0.1, {.beams = 720});
    }
    return std::ranges::count_if(session.Finish().points, [&](const ColouredPoint& point) {
      return still.DistanceTo(Circling(0) * point.position.cast<double>().eval()) > 0.15;
    });
  };
  const auto without = points_off_the_scene(false);
  EXPECT_GT(without, 400);
  EXPECT_LT(points_off_the_scene(true), without / 10);
}

// A board across the sensor's view, which it pushes along.
LidarScan BehindABoard(LidarScan scan) {
  for (LidarPoint& point : scan.points) {
    const Eigen::Vector3f on_board = point.position / point.position.x();
    if (point.position.x() > 1 && std::abs(on_board.y()) < 0.6F) point.position = on_board;
  }
  return scan;
}

TEST(LidarSlam, WhatTravelsAlongIsLeftOutByItselfOrByItsBox) {
  const BoxWorld world = BoxWorld::Hall();
  for (const auto& [options, expected] :
       {std::pair(Options(), PointClass::kMoving),
        {Options{.body_box = BodyBox{0.9, -0.7, -1, 1.1, 0.7, 1}}, PointClass::kUnused}}) {
    TestSession session(Rig::OfLidar(), LidarFrontendWith(options));
    LidarScan scan;
    for (int i = 0; i < 12; ++i) {
      scan = BehindABoard(world.Scan(Circling, 0.1 * i, {.beams = 720}));
      session.Track(scan);
    }
    const std::vector<PointClass> classes = session.Find<LidarFrontend>()->Classes();
    ASSERT_EQ(classes.size(), scan.points.size());
    std::array<double, 2> all{};
    std::array<double, 2> left_out{};
    for (std::size_t i = 0; i < classes.size(); ++i) {
      const int is_board = scan.points[i].position.x() == 1 ? 1 : 0;
      ++all[is_board];
      left_out[is_board] += classes[i] == expected ? 1 : 0;
    }
    EXPECT_LT(left_out[0] / all[0], 0.03);
    EXPECT_GT(left_out[1] / all[1], 0.9);
    EXPECT_LT(WorstError(session.Finish().trajectory, Circling), 0.05);
  }
}

TEST(LidarSlam, ACorridorIsSaidToBeDegenerateAndOdometryCarriesThrough) {
  const Path path = [](double seconds) {
    return At(seconds + 0.3 * std::sin(seconds), 0.2 * std::sin(seconds));
  };
  const auto run = [&](bool has_odometry) {
    Rig rig = Rig::OfLidar();
    rig.Place(kOdometryId, Pose());
    TestSession session(rig, LidarFrontendWith({}));
    for (int i = 0; i < 250 && has_odometry; ++i) {
      session.Feed(Odometry{FromSeconds(i / 50. - 0.1), path(i / 50. - 0.1)});
    }
    Feed(session, BoxWorld::Corridor(), path, 0, 4, 0.1, {.beams = 720, .max_range = 15});
    return session.Finish();
  };
  const SlamResult alone = run(false);
  EXPECT_THAT(alone.warnings, ElementsAre(HasSubstr("only predicted")));
  EXPECT_EQ(alone.frames.back().state, TrackingState::kPredicted);
  const SlamResult aided = run(true);
  EXPECT_EQ(aided.trajectory.poses.size(), 40);
  EXPECT_LT(WorstError(aided.trajectory, path), 0.1);
}

SlamResult RunWithImu(const Pose& extrinsics, double seconds, double lag) {
  Rig rig = Rig::OfLidar();
  rig.PlaceImu(extrinsics);
  TestSession session(rig, LidarFrontendWith({}));
  for (int i = -20; i < 200 * (seconds + 1); ++i) {
    ImuSample sample = ImuSampleAt(Swung, extrinsics, i / 200.);
    sample.time += FromSeconds(lag);
    sample.angular_velocity.array() += 0.01;
    session.Feed(sample);
  }
  Feed(session, BoxWorld::Hall(), Swung, 0, seconds);
  return session.Finish();
}

TEST(LidarSlam, WithAnImuThePosesAreItsOwnAndZIsUp) {
  const Pose extrinsics{RotationOf({1, 0.5, -2}), {0.1, -0.05, -0.1}};
  const SlamResult result = RunWithImu(extrinsics, 4, 0);
  EXPECT_TRUE(result.used_imu);
  EXPECT_LT(WorstError(result.trajectory, Swung, extrinsics), 0.04);
  const Pose& first = result.trajectory.poses.at(0).world_from_sensor;
  EXPECT_LT(first.translation.norm(), 0.005);
  EXPECT_LT((first.rotation.row(2) - (Swung(0) * extrinsics).rotation.row(2)).norm(), 0.02);
}

TEST(LidarSlam, AnImuOnAnotherClockIsNamedAndDropped) {
  const SlamResult result = RunWithImu({}, 5, 0.06);
  EXPECT_FALSE(result.used_imu);
  EXPECT_THAT(result.warnings, ElementsAre(HasSubstr("s ahead of the LiDAR's")));
  EXPECT_EQ(result.trajectory.poses.size(), 50);
}

TEST(LidarSlam, BeginsAnotherMapWhenCarriedOffAndFindsItsWayBack) {
  TestSession session(Rig::OfLidar(), LidarFrontendWith({}));
  Feed(session, BoxWorld::Hall(), Circling, 0, 4, 0.25);
  BoxWorld closet;
  closet.AddBox({0.5, 0.3}, {4, 3, 2.5});
  Feed(session, closet, Resting(At(0, 0)), 4, 7, 0.25);
  const Path back = [](double seconds) { return Circling(seconds - 8); };
  Feed(session, BoxWorld::Hall(), back, 7, 11, 0.25);
  SlamResult result = session.Finish();
  EXPECT_EQ(result.maps, 2);
  EXPECT_EQ(result.Count(Closure::Kind::kRelocalisation), 1);
  EXPECT_GT(result.trajectory.poses.size(), 24);
  EXPECT_LT(WorstError(result.trajectory, [&](double t) { return t < 4 ? Circling(t) : back(t); }),
            0.06);
}

TEST(LidarSlam, LocalisesInItsMapAndInNoOtherRoom) {
  const Map map = MapOfOneLap(BoxWorld::Hall());
  const Path reversed = [](double seconds) {
    return Circling(8 - seconds) * Pose{RotationOf({0, 0, 3}), {0, 0.4, 0}};
  };
  TestSession session(Rig::OfLidar(), LidarFrontendWith({}), {.localise_only = true}, map);
  Feed(session, BoxWorld::Hall(), reversed, 0, 4, 0.2);
  const SlamResult result = session.Finish();
  EXPECT_GE(result.live_trajectory.poses.size(), 18);
  for (const auto& [time, pose] : result.live_trajectory.poses) {
    EXPECT_LT(Distance(Circling(0) * pose, reversed(ToSeconds(time))), 0.08);
  }
  EXPECT_EQ(Distance(session.map().graph.PoseOf(3), map.graph.PoseOf(3)),
            Distance(map.graph.PoseOf(3), map.graph.PoseOf(3)));

  // The same walls, with other furniture.
  TestSession stranger(Rig::OfLidar(), LidarFrontendWith({}), {.localise_only = true}, map);
  Feed(stranger, BoxWorld::Hall(2), reversed, 0, 4, 0.2);
  EXPECT_THAT(stranger.Finish().trajectory.poses, testing::IsEmpty());
}

TEST(LidarSlam, WhatHasLeftSinceTheLastVisitLeavesTheMap) {
  BoxWorld world = BoxWorld::Hall();
  world.AddBox({0, 4.4}, {0.8, 0.5, 1.4});
  const auto points_on_it = [&](const SlamResult& result) {
    return std::ranges::count_if(result.points, [&](const ColouredPoint& point) {
      const Eigen::Vector3d place = Circling(0) * point.position.cast<double>().eval();
      return place.z() > 0.3 && world.boxes.back().exteriorDistance(place) < 0.1;
    });
  };
  const Map first = MapOfOneLap(world);
  const auto revisit = [&](const BoxWorld& now) {
    TestSession session(Rig::OfLidar(), LidarFrontendWith({}), {}, first);
    Feed(session, now, Circling, 2, 11, 0.4);
    return session.Finish();
  };
  const auto kept = points_on_it(revisit(world));
  EXPECT_GT(kept, 100);
  EXPECT_LT(points_on_it(revisit(BoxWorld::Hall())), kept / 10);
}

TEST(LidarSlam, GoesOnAfterEmptyScansAndRefusesTimeThatGoesBack) {
  TestSession session(Rig::OfLidar(), LidarFrontendWith({}));
  Feed(session, BoxWorld::Hall(), Circling, 0, 1);
  EXPECT_EQ(session.Track(LidarScan{FromSeconds(1), {}}).status.state, TrackingState::kLost);
  LidarScan covered{FromSeconds(1.1), std::vector<LidarPoint>(500, {{0.05F, 0, 0}})};
  EXPECT_EQ(session.Track(covered).status.state, TrackingState::kPredicted);
  EXPECT_THAT(session.Find<LidarFrontend>()->Classes(), testing::Each(PointClass::kUnused));
  Feed(session, BoxWorld::Hall(), Circling, 1.2, 2);
  EXPECT_THAT([&] { session.Add({kLidarId, FromSeconds(1), LidarScan(), "it is cut short"}); },
              RefusesWith("does not come after"));
  const SlamResult result = session.Finish();
  EXPECT_EQ(result.trajectory.poses.size(), 18);
  EXPECT_LT(WorstError(result.trajectory, Circling), 0.04);
}

TEST(LidarMapFile, HoldsItsSubmapsAndNamesWhatIsWrongWithThem) {
  const ScratchFolder folder;
  const std::filesystem::path path = folder.path() / "map";
  TestSession session(Rig::OfLidar(), LidarFrontendWith({}));
  MapWriter writer(path, std::nullopt);
  Feed(session, BoxWorld::Hall(), Circling, 0, 1.6, 0.4);
  writer.Write(session.map());
  Feed(session, BoxWorld::Hall(), Circling, 1.6, 4, 0.4);
  session.Finish();
  writer.Write(session.map());

  const StoredMap stored = ReadMap(path);
  EXPECT_FALSE(stored.camera);
  ASSERT_EQ(stored.map.graph.keyframes().size(), session.map().graph.keyframes().size());
  for (const auto& [id, keyframe] : session.map().graph.keyframes()) {
    const Submap& written = *session.map().submaps.at(id);
    const Submap& read = *stored.map.submaps.at(id);
    EXPECT_LT(Distance(stored.map.graph.PoseOf(id), session.map().graph.PoseOf(id)), 1e-7);
    EXPECT_TRUE(read.StillPositions() == written.StillPositions() &&
                read.ranges.centimetres == written.ranges.centimetres &&
                read.ranges.first_row == written.ranges.first_row &&
                read.ground.up == written.ground.up);
    EXPECT_LT(Distance(read.ranges.viewpoint, written.ranges.viewpoint), 1e-7);
  }
  for (const auto& [sql, words] :
       {std::pair("UPDATE submaps SET voxel = 0", "voxel size"),
        {"UPDATE submaps SET points = x'00'", "wrong size"},
        {"UPDATE submaps SET up_x = 2", "ground is invalid"},
        {"UPDATE submaps SET first_row = 250", "\"row_count\" is invalid"},
        {"UPDATE submaps SET row_count = 3", "another size"},
        {"UPDATE keyframes SET x = 1e8", "too far"},
        {"DELETE FROM submaps WHERE keyframe = 1", "\"keyframe\" is invalid"}}) {
    MapWriter(path, std::nullopt).Write(session.map());
    Database(path, Database::Access::kDraft).Execute(sql);
    EXPECT_THAT([&] { ReadMap(path); }, RefusesWith(words)) << sql;
  }
}

}  // namespace
}  // namespace stillmap::lidar::test
