#include <thread>

#include "stillmap/api/stillmap.h"
#include "stillmap/io/calibration/calibration_file.h"
#include "stillmap/map/map_reader.h"
#include "support/box_world.h"
#include "support/checks.h"
#include "support/imu_samples.h"
#include "support/runs.h"
#include "support/scratch_folder.h"

namespace stillmap {
namespace {

using test::kInterval;
using test::RefusesWith;
using testing::ElementsAre;
using testing::HasSubstr;

template <typename Pixel>
ImageView ViewAs(const char* encoding, const Image<Pixel>& image) {
  return {image.row(0), image.width(), image.height(), encoding};
}

Pose PoseOfIsometry(const Isometry& isometry) {
  return {isometry.linear(), isometry.translation()};
}

class Api : public testing::Test {
 protected:
  Settings SettingsFor(const test::Scene& scene) {
    WriteCalibration(folder_.path() / "rig.yaml", {scene.rig()});
    return {.calib = folder_.path() / "rig.yaml",
            .imu = scene.camera_from_imu.has_value(),
            .warn = [this](const std::string& text) { warnings_.push_back(text); }};
  }

  Estimate Add(Slam& slam, int number, const test::Alteration& alter = {}) const {
    Frame frame = Render(room_, number * kInterval);
    if (alter) alter(number, frame);
    return slam.AddRgbd(frame.time, ViewAs("rgb8", frame.colour), ViewAs("16UC1", frame.depth));
  }

  double ErrorOf(const Estimate& estimate) const {
    return test::Distance(PoseOfIsometry(estimate.world_from_sensor),
                          room_.CameraFromCamera(0, ToSeconds(estimate.time)));
  }

  test::ScratchFolder folder_;
  test::Scene room_ = test::MakeRoom();
  std::vector<std::string> warnings_;
};

TEST_F(Api, GivesExactlyWhatThePipelineDoes) {
  constexpr int kFrames = 15;
  Slam slam(SettingsFor(room_));
  for (int i = 0; i < kFrames; ++i) EXPECT_LT(ErrorOf(Add(slam, i)), 0.01);
  const std::map<Time, Isometry> poses = slam.Finish();
  const Trajectory expected = RunOn(room_, kFrames).result.trajectory;
  ASSERT_EQ(poses.size(), kFrames);
  for (const auto& [time, pose] : expected.poses) {
    EXPECT_EQ(poses.at(time).translation(), pose.translation);
  }
  EXPECT_GT(slam.MapPoints().size(), 100);
  EXPECT_THAT(warnings_, testing::IsEmpty());
}

TEST_F(Api, CovarianceCoversTheErrorAndGrowsUntilThePoseIsLost) {
  Slam slam(SettingsFor(room_));
  double last_variance = 0;
  for (int i = 0; i < 30; ++i) {
    const Estimate estimate = Add(slam, i, test::Blackout(10, 30));
    if (i > 24) {
      EXPECT_EQ(estimate.state, State::kLost);
      EXPECT_TRUE(estimate.world_from_sensor.matrix().hasNaN() && estimate.covariance.hasNaN());
      continue;
    }
    if (i == 24) continue;
    EXPECT_EQ(estimate.state, i < 10 ? State::kTracked : State::kPredicted);
    const Eigen::Matrix3d variance = estimate.covariance.topLeftCorner<3, 3>();
    const Eigen::Vector3d error = estimate.world_from_sensor.translation() -
                                  room_.CameraFromCamera(0, i * kInterval).translation;
    EXPECT_EQ(estimate.covariance, estimate.covariance.transpose());
    EXPECT_EQ(estimate.covariance.llt().info(), Eigen::Success);
    EXPECT_LT(error.dot(variance.llt().solve(error)), 14.2) << i;  // 99.7% of chi-squared.
    EXPECT_TRUE(i < 10 ? variance.trace() < 0.02 * 0.02 : variance.trace() > last_variance) << i;
    last_variance = variance.trace();
  }
}

TEST_F(Api, StereoWithAnImuHasZUp) {
  const test::Scene scene = WithRig(room_, CameraKind::kStereo, true);
  const test::Path path = [&](double t) {
    return scene.world_from_camera(t) * scene.rig().RigFromSensor();
  };
  Slam slam(SettingsFor(scene));
  Estimate estimate;
  for (int i = 0; i < 10; ++i) {
    for (int k = -6; k <= 0; ++k) {
      const ImuSample sample = test::ImuSampleOn(path, (i + (k + 0.5) / 7) * kInterval);
      slam.AddImu(sample.time, sample.angular_velocity, sample.specific_force);
    }
    const Frame frame = Render(scene, i * kInterval);
    estimate =
        slam.AddStereo(frame.time, ViewAs("rgb8", frame.colour), ViewAs("rgb8", frame.right));
  }
  ASSERT_EQ(estimate.state, State::kTracked);
  const Eigen::Vector3d true_up = -path(9 * kInterval).rotation.row(1);
  EXPECT_GT(estimate.world_from_sensor.linear().row(2).dot(true_up), 0.98);
}

TEST_F(Api, ScansMayHaveHolesAndTimesFromTheirEnd) {
  const test::BoxWorld hall = test::BoxWorld::Hall();
  const auto path = [](double t) { return Pose{RotationOf({0, 0, 0.3 * t}), {3.5, t, 1}}; };
  Slam slam({.warn = [](const std::string& text) { FAIL() << text; }});
  for (int i = 0; i < 8; ++i) {
    std::vector<ScanPoint> points = {{NAN, 1, 1}, {}, {INFINITY, 0, 0}};
    for (const auto& [p, intensity, seconds, ring] : hall.Scan(path, 0.1 * i).points) {
      points.push_back({p.x(), p.y(), p.z(), intensity, seconds - 0.1F});
    }
    const Estimate estimate = slam.AddScan(FromSeconds(0.1 * (i + 1)), points);
    ASSERT_EQ(estimate.state, State::kTracked);
    EXPECT_LT(test::Distance(PoseOfIsometry(estimate.world_from_sensor),
                             path(0.1).Inverse() * path(0.1 * (i + 1))),
              0.05);
    EXPECT_EQ(estimate.covariance.llt().info(), Eigen::Success);
    EXPECT_LT(estimate.covariance.trace(), 0.05 * 0.05) << i;
  }
  const std::size_t so_far = slam.MapPoints().size();
  slam.Finish();
  EXPECT_EQ(slam.MapPoints().size(), so_far);
  EXPECT_THAT([&] { Add(slam, 40); }, RefusesWith("scans came first"));
  EXPECT_THAT([&] { slam.AddScan(Time(), {{1, 1, 1, 0, 5e7}}); }, RefusesWith("in seconds"));
}

TEST_F(Api, WhatIsInTheBodyBoxStaysOutOfTheMap) {
  const auto resting = [](double /*time*/) { return Pose{.translation = {3.5, 0, 1}}; };
  const test::BoxWorld hall = test::BoxWorld::Hall();
  const auto count_on_mast = [&](const Settings& settings) {
    Slam slam(settings);
    for (int i = 0; i < 3; ++i) {
      std::vector<ScanPoint> points;
      for (const LidarPoint& point : hall.Scan(resting, 0.1 * i).points) {
        Eigen::Vector3f p = point.position;
        if (p.x() > 10 * std::abs(p.y())) p /= p.x();
        points.push_back({p.x(), p.y(), p.z(), point.intensity, point.seconds});
      }
      slam.AddScan(FromSeconds(0.1 * i), points);
    }
    return std::ranges::count_if(slam.MapPoints(), [](const Eigen::Vector3f& point) {
      return std::hypot(point.x() - 1, point.y()) < 0.2;
    });
  };
  const Settings boxed{.body_box = {0.8, -0.2, -1, 1.2, 0.2, 1}};
  EXPECT_GT(count_on_mast({}), 0);
  EXPECT_EQ(count_on_mast(boxed), 0);
  Slam for_lidar(boxed);
  EXPECT_THAT([&] { Add(for_lidar, 0); }, RefusesWith("body_box is for a LiDAR"));
  EXPECT_THAT([] { Slam({.body_box = {1, 1, 1, 0, 2, 2}}); }, RefusesWith("body_box: expected"));
}

TEST_F(Api, TimeGoingBackStartsAnewInTheSameMap) {
  Slam slam(SettingsFor(room_));
  for (int i = 0; i < 20; ++i) Add(slam, i);
  EXPECT_THAT([&] { Add(slam, 19); }, RefusesWith("does not come after"));
  EXPECT_THAT([&] { Add(slam, 17); }, RefusesWith("does not come after"));
  for (int i = 10; i < 15; ++i) EXPECT_LT(ErrorOf(Add(slam, i)), 0.01);
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("time went back")));
  EXPECT_EQ(slam.Finish().size(), 5);

  slam.Reset();
  EXPECT_TRUE(slam.MapPoints().empty());
  EXPECT_EQ(Add(slam, 12).world_from_sensor.translation(), Eigen::Vector3d::Zero());
}

TEST_F(Api, ASavedMapLocalisesAndIsOnlyRead) {
  Settings settings = SettingsFor(room_);
  settings.autosave = folder_.path() / "new/auto.stillmap";
  const std::filesystem::path saved = folder_.path() / "saved.stillmap";
  Slam mapper(settings);
  EXPECT_THAT([&] { mapper.SaveMap(saved); }, RefusesWith("nothing has been mapped"));
  for (int i = 0; i < 12; ++i) Add(mapper, i);
  mapper.SaveMap(saved);
  mapper.Finish();
  EXPECT_FALSE(ReadMap(settings.autosave).map.graph.keyframes().empty());
  EXPECT_THAT([&] { mapper.SaveMap(folder_.path()); }, RefusesWith("not a folder"));

  const auto written = std::filesystem::last_write_time(saved);
  Slam finder({.calib = settings.calib, .map = saved, .localize_only = true});
  for (int i = 8; i < 12; ++i) EXPECT_LT(ErrorOf(Add(finder, i)), 0.01);
  finder.Finish();
  EXPECT_THAT([&] { finder.SaveMap(saved); }, RefusesWith("changes no map"));
  EXPECT_EQ(std::filesystem::last_write_time(saved), written);

  Slam other({.intrinsics = {400, 400, 160, 120}, .depth_scale = 1000, .map = saved});
  EXPECT_THAT([&] { Add(other, 0); }, RefusesWith("another camera"));
}

TEST_F(Api, BadInputIsNamedAndLeftOut) {
  Slam slam(SettingsFor(room_));
  Add(slam, 0);
  const Frame frame = Render(room_, kInterval);
  const ImageView image = ViewAs("rgb8", frame.colour);
  const ImageView depth = ViewAs("16UC1", frame.depth);
  const std::vector<std::tuple<ImageView, ImageView, std::string>> cases = {
      {{}, depth, "the image is empty"},
      {{image.data, 100, 100, "rgb8"}, depth, "the image is 100x100"},
      {{image.data, 320, 240, "rgb9"}, depth, "the image has the encoding \"rgb9\""},
      {{image.data, 320, 240, "rgb8", 320}, depth, "has 960 bytes, not 320"},
      {{image.data, 1 << 20, 1 << 20, "rgb8"}, depth, "beyond the limit"},
      {image, image, "holds no metric depth"}};
  for (const auto& one : cases) {
    EXPECT_THAT([&] { slam.AddRgbd(frame.time, std::get<0>(one), std::get<1>(one)); },
                RefusesWith(std::get<2>(one)));
  }
  EXPECT_THAT([&] { slam.AddMono(frame.time, image); }, RefusesWith("the first one has depth"));
  EXPECT_THAT([&] { slam.AddRgbd(frame.time, image, depth, Time::min()); }, RefusesWith("apart"));
  EXPECT_THAT([&] { slam.AddRgbd(Time::max(), image, depth); }, RefusesWith("beyond the limit"));
  EXPECT_THAT([&] { slam.AddImu(Time(), {0, 0, 0}, {0, 0, 9}); }, RefusesWith("imu is not set"));
  EXPECT_THAT([&] { slam.AddScan(Time(), {}); }, RefusesWith("images came first"));
  EXPECT_LT(ErrorOf(Add(slam, 1)), 0.01);

  EXPECT_THAT([] { Slam({.calib = "missing.yaml"}); }, RefusesWith("missing.yaml"));
  EXPECT_THAT([] { Slam({.intrinsics = {1, 2, 3}}); }, RefusesWith("found 3 numbers"));
  EXPECT_THAT([] { Slam({.depth_scale = 0.001}); }, RefusesWith("1000 for millimetres"));
  EXPECT_THAT([] { Slam({.localize_only = true}); }, RefusesWith("needs a map"));
  EXPECT_THAT([&] { Slam({}).AddMono(Time(), image); }, RefusesWith("no calibration"));
}

TEST_F(Api, AnotherThreadMaySaveWhileOneTracks) {
  Slam slam(SettingsFor(room_));
  Add(slam, 0);
  const std::filesystem::path saved = folder_.path() / "map.stillmap";
  {
    const std::jthread saver([&] {
      for (int i = 0; i < 3; ++i) slam.SaveMap(saved);
    });
    for (int i = 1; i < 8; ++i) EXPECT_LT(ErrorOf(Add(slam, i)), 0.01);
  }
  EXPECT_FALSE(ReadMap(saved).map.graph.keyframes().empty());
}

}  // namespace
}  // namespace stillmap
