#include "stillmap/visual/motion/motion_estimator.h"

#include <deque>

#include "support/checks.h"
#include "support/synthetic_scene.h"

namespace stillmap::test {
namespace {

// Runs the estimator with true poses, a frame every 1/15 s and a layer every second.
class Watch {
 public:
  explicit Watch(const Box& mover) {
    scene_.boxes.push_back(mover);
    scene_.world_from_camera = [sway = scene_.world_from_camera](double t) {
      return sway(0.3 * t);
    };
    Look();
    AddLayer();
  }

  void Until(double end_seconds) {
    while (seconds() < end_seconds) {
      const View previous = view_;
      const double before = seconds();
      ++frame_count_;
      Look();
      std::vector<LayerPose> layers;
      std::vector<StillLayer*> learners;
      for (auto& [time, layer] : layers_) {
        layers.push_back({&layer, scene_.CameraFromCamera(seconds(), time)});
        learners.push_back(&layer);
      }
      const PastView past{previous, scene_.CameraFromCamera(seconds(), before)};
      estimator_.Update(view_, past, past, layers);
      estimator_.Teach(view_, learners);
      if (frame_count_ % 15 == 0) AddLayer();
    }
  }

  // The mean over the pixels that show the mover, or over the rest.
  double Probability(bool on_mover) const {
    GreyImage image;
    estimator_.motion().Render(frame_.depth, scene_.sensor.depth_units_per_metre, image);
    double sum = 0;
    int count = 0;
    for (int i = 0; i < image.size(); ++i) {
      if ((mover_[i] != 0) != on_mover) continue;
      sum += image[i] / 255.0;
      ++count;
    }
    return sum / count;
  }

 private:
  static constexpr double kInterval = 1.0 / 15;

  double seconds() const { return frame_count_ * kInterval; }
  void Look() {
    frame_ = Render(scene_, seconds(), &mover_);
    constexpr int kNearestUnits = 2500;
    for (std::uint16_t& depth : frame_.depth.pixels()) depth = depth < kNearestUnits ? 0 : depth;
    view_ = ViewOf(scene_, grid_, frame_);
  }
  void AddLayer() { layers_.emplace_front(seconds(), estimator_.MakeLayer(view_)); }

  Scene scene_ = MakeRoom();
  Grid grid_{scene_.sensor.camera};
  MotionEstimator estimator_{grid_};
  int frame_count_ = 0;
  std::deque<std::pair<double, StillLayer>> layers_;
  Frame frame_;
  GreyImage mover_;
  View view_;
};

TEST(MotionEstimator, MarksAWalkerFromTheSecondFrameAndSparesTheRoom) {
  Watch watch(Walker({0, 0.3, 1.8}, 0, 0.6));
  for (const double seconds : {0.05, 1.2}) {
    watch.Until(seconds);
    EXPECT_GT(watch.Probability(true), 0.85) << seconds;
    EXPECT_LT(watch.Probability(false), 0.04) << seconds;
  }
}

TEST(MotionEstimator, RemembersSomeoneWhoPauses) {
  Box walker = Walker({-1.9, 0.3, 1.8}, 0, 1.2);
  walker.centre = [walk = walker.centre](double seconds) { return walk(std::min(seconds, 1.8)); };
  Watch watch(walker);
  watch.Until(6);
  EXPECT_GT(watch.Probability(true), 0.6);
  EXPECT_LT(watch.Probability(false), 0.02);
}

TEST(MotionEstimator, MarksWhatIsTooNearToHaveDepthAndClearsTheRoomBehindIt) {
  Box sleeve = Walker({-1.5, 0, 0.35}, 0, 1.5);
  sleeve.size = {0.2, 1.8, 0.05};
  Watch watch(sleeve);
  watch.Until(1.05);
  EXPECT_GT(watch.Probability(true), 0.5);
  watch.Until(1.3);
  EXPECT_LT(watch.Probability(false), 0.03);
}

TEST(MotionEstimator, NoticesWhenPartOfTheBackgroundWalksAway) {
  Watch watch(Walker({0.2, 0.3, 1.8}, 2, 0.5));
  watch.Until(1.9);
  EXPECT_LT(watch.Probability(true), 0.05);
  watch.Until(2.6);
  EXPECT_GT(watch.Probability(true), 0.8);
  watch.Until(3.8);
  EXPECT_LT(watch.Probability(false), 0.03);
}

}  // namespace
}  // namespace stillmap::test
