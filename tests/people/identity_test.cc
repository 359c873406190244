#include "people/fixtures.h"
#include "stillmap/people/album.h"
#include "stillmap/people/twin.h"

namespace stillmap::people::test {
namespace {

TEST(TargetModel, PutsTheTargetAtAboutOneAndSomeoneElseBeyondItsThreshold) {
  Cast cast;
  std::vector<Sample> samples(90);
  for (int frame = 0; frame < 90; ++frame) samples[frame] = {TimeOf(frame), cast.LookOf(0, 0)};
  TargetModel model(samples);
  double sum = 0;
  int refused = 0;
  for (int i = 0; i < 200; ++i) {
    sum += model.DistanceOf(cast.LookOf(0, 0));
    refused += model.MisfitOf(cast.LookOf(0, 0)) > 1 ? 1 : 0;
    ASSERT_GT(model.MisfitOf(cast.LookOf(1 + i, 0)), 1);
  }
  EXPECT_NEAR(sum / 200, 1, 0.07);
  EXPECT_LT(refused, 12);

  EXPECT_GT(model.MisfitOf(cast.LookOf(0, 1)), 1);
  for (int i = 0; i < 150; ++i) model.Adapt(cast.LookOf(0, 1));
  EXPECT_LT(model.MisfitOf(cast.LookOf(0, 1)), 1);
}

TEST(Head, ChangesNothingUntilTrainedAndHasTheGradientOfItsLoss) {
  Cast cast;
  Eigen::MatrixXf batch(64, 8);
  for (int i = 0; i < 8; ++i) batch.col(i) = cast.LookOf(i < 4 ? 0 : i, i % 2);
  Head head(64);
  EXPECT_TRUE(head.Apply(batch).isApprox(batch));
  Random random;
  for (float& weight : head.expand.reshaped()) weight = static_cast<float>(random.Normal(0.05));
  Head gradient = head;
  head.Loss(batch, 4, gradient);
  for (Eigen::MatrixXf Head::* const weights : {&Head::squeeze, &Head::expand}) {
    const Eigen::MatrixXf step = 2e-3F * (gradient.*weights).normalized();
    Head up = head;
    Head down = head;
    Head ignored = head;
    up.*weights += step;
    down.*weights -= step;
    const float slope = (up.Loss(batch, 4, ignored) - down.Loss(batch, 4, ignored)) / 4e-3F;
    EXPECT_NEAR(slope / (gradient.*weights).norm(), 1, 0.02);
  }
}

// The target is at x = 100 where it is in view, and two others are always there. The second wears
// the target's first top.
class Play {
 public:
  explicit Play(Reid reid, bool use_thread = false)
      : watcher_({Eigen::Vector2f(100, 150), reid, nullptr, use_thread}) {}

  // The share of the frames in which it is held.
  double Run(int frames, std::optional<int> top) {
    int held = 0;
    for (int i = 0; i < frames; ++i) {
      frame_.time += TimeOf(1);
      Sightings sightings = {cast_.At(300, 1), cast_.At(500, 2, 0)};
      if (top) sightings.push_back(cast_.At(100, 0, top));
      const Glance glance = watcher_.Update(frame_, sightings, std::nullopt);
      if (glance.box) ++(glance.box->center().x() < 200 ? held : wrong);
    }
    return static_cast<double>(held) / frames;
  }

  int wrong = 0;

 private:
  Cast cast_;
  Frame frame_{.colour = {640, 480}, .depth = {}};
  Watcher watcher_;
};

TEST(Reid, EachGenerationKnowsMoreThanTheOneBefore) {
  // After an exit; after a change in view and an exit; in the first top again, put on out of view.
  for (const Reid reid : {Reid::kNone, Reid::kCalibrated, Reid::kAdaptive, Reid::kContinual}) {
    Play play(reid);
    const auto returns_in = [&](int top) {
      play.Run(40, std::nullopt);
      return play.Run(40, top) > 0.85;
    };
    EXPECT_GT(play.Run(120, 0), 0.9) << NameOf(reid);
    EXPECT_EQ(returns_in(0), reid >= Reid::kCalibrated) << NameOf(reid);
    play.Run(600, 5);
    EXPECT_EQ(returns_in(5), reid >= Reid::kAdaptive) << NameOf(reid);
    EXPECT_EQ(returns_in(0), reid == Reid::kCalibrated || reid == Reid::kContinual) << NameOf(reid);
    EXPECT_EQ(play.wrong, 0) << NameOf(reid);
  }
}

TEST(Twin, SwapsAtTheSameFrameWithOrWithoutItsThread) {
  std::array<std::vector<double>, 2> thresholds;
  for (const bool use_thread : {false, true}) {
    Cast cast;
    Twin twin(64, use_thread);
    for (int frame = 0; frame < 150; ++frame) {
      twin.AddTarget({TimeOf(frame), cast.LookOf(0, frame / 50)});
      twin.AddOther(cast.LookOf(1, 0));
      const std::optional<TargetModel> model = twin.Step();
      thresholds[use_thread].push_back(model ? model->Threshold() : 0);
    }
    EXPECT_EQ(twin.swaps(), 3);
    EXPECT_GT(twin.misfit_of_others(), 1.2);
  }
  EXPECT_EQ(thresholds[0], thresholds[1]);
}

TEST(Reid, TakesUpTheTargetWhereItComesBackWhileItsOldTrackStillLingers) {
  Cast cast;
  Frame frame{.colour = {640, 480}, .depth = {}};
  Watcher watcher({Eigen::Vector2f(100, 150), Reid::kContinual, nullptr, false});
  const auto show = [&](const PersonSighting& one) {
    frame.time += TimeOf(1);
    return watcher.Update(frame, {one, cast.At(300, 1)}, std::nullopt).box.value_or(Box());
  };
  for (int i = 0; i < 100; ++i) show(cast.At(100, 0));
  for (int i = 0; i < 12; ++i) show(cast.At(400, 2));
  EXPECT_NEAR(show(cast.At(600, 0)).center().x(), 600, 1);
}

TEST(Reid, LearnsATargetWhoOverlapsAnotherFromTheFirstFrameOn) {
  Cast cast;
  Frame frame{.colour = {640, 480}, .depth = {}};
  Watcher watcher({Eigen::Vector2f(100, 150), Reid::kContinual, nullptr, false});
  const auto show = [&](const Sightings& sightings) {
    frame.time += TimeOf(1);
    return watcher.Update(frame, sightings, std::nullopt).box.value_or(Box()).center().x();
  };
  for (int i = 0; i < 60; ++i) show({cast.At(100, 0), cast.At(115 + 3 * i, 1)});
  for (int i = 0; i < 40; ++i) show({});
  for (int i = 0; i < 3; ++i) show({cast.At(100, 1), cast.At(400, 0)});
  EXPECT_NEAR(show({cast.At(100, 1), cast.At(400, 0)}), 400, 1);
}

TEST(Album, TellsTheTargetFromStrangersAndFromOthersHoweverLongItRuns) {
  Cast cast;
  Album album;
  for (int i = 0; i < 1000; ++i) {
    album.AddTarget(cast.LookOf(0, i < 100 ? 0 : 7));
    album.AddOther(cast.LookOf(1, 1));
  }
  EXPECT_LT(album.OddnessOf(cast.LookOf(0, 0)), 0.3);
  EXPECT_NEAR(album.OddnessOf(cast.LookOf(2, 2)), 1, 0.4);
  EXPECT_GT(album.OddnessOf(cast.LookOf(1, 1)), 3);
}

TEST(Reid, DoesNotGoOnWithABystanderWhoStepsIntoTheTargetsPlaceWhileItWarmsUp) {
  Cast cast;
  Frame frame{.colour = {640, 480}, .depth = {}};
  Watcher watcher({Eigen::Vector2f(100, 150), Reid::kContinual, nullptr, false});
  const auto show = [&](const Sightings& sightings) {
    frame.time += TimeOf(1);
    const Track* const target = watcher.Update(frame, sightings, std::nullopt).target;
    return target != nullptr && target->now;
  };
  for (int i = 0; i < 15; ++i) show({cast.At(100, 0), cast.At(400, 1)});
  for (int i = 0; i < 5; ++i) show({});
  int wrong = 0;
  for (int i = 0; i < 50; ++i) wrong += show({cast.At(100, 1)}) ? 1 : 0;
  EXPECT_LE(wrong, 3);
  EXPECT_TRUE(show({cast.At(100, 1), cast.At(250, 0)}));
}

// Someone stands 1.5 m before a wall that is 5 m away, at x = 100.
class WatcherWithDepth : public testing::Test {
 protected:
  WatcherWithDepth() {
    for (int y = 100; y < 220; ++y) std::fill_n(&frame_.depth(80, y), 40, 1500);
  }

  Glance Show(const std::vector<std::pair<float, double>>& columns_and_depths) {
    Sightings sightings;
    for (const auto& [column, depth] : columns_and_depths) {
      sightings.emplace_back(cast_.At(column, 0)).place =
          depth * camera_unit_.camera.RayOf({column, 160}).homogeneous();
    }
    frame_.time += TimeOf(1);
    return watcher_.Update(frame_, sightings, DepthView{&camera_unit_, {}});
  }

  const CameraUnit camera_unit_{Camera({500, 500, 320, 240}, 640, 480), 1000};
  Cast cast_;
  Frame frame_{.colour = {640, 480}, .depth = {640, 480, 5000}};
  Watcher watcher_{{Eigen::Vector2f(100, 150)}};
};

TEST_F(WatcherWithDepth, HoldsSomeoneWhomTheDetectorMissesForAsLongAsTheyStandThere) {
  Show({{100, 1.6}});
  for (int i = 0; i < 40; ++i) ASSERT_NEAR(Show({}).box.value_or(Box()).center().x(), 100, 3);
  frame_.depth.Fill(5000);
  for (int i = 0; i < 10; ++i) Show({});
  EXPECT_FALSE(Show({}).box);
}

TEST_F(WatcherWithDepth, DoesNotTakeSomeoneFarBehindTheChosenPixel) {
  const auto choose = [&] { Show({{125, 4}}); };
  EXPECT_THAT(choose, stillmap::test::RefusesWith("nobody is at 100,150"));
}

TEST(Watcher, SaysWhoIsThereIfNobodyIsAtThePixel) {
  Cast cast;
  const Frame frame{.colour = {640, 480}, .depth = {}};
  Watcher watcher({Eigen::Vector2f(200, 150)});
  EXPECT_THAT([&] { watcher.Update(frame, {cast.At(100, 0), cast.At(300, 1)}, std::nullopt); },
              stillmap::test::RefusesWith("People are at 100,160 and 300,160."));
}

}  // namespace
}  // namespace stillmap::people::test
