#include <random>

#include "stillmap/visual/recognition/agreement.h"
#include "stillmap/visual/recognition/hamming_kernels.h"
#include "stillmap/visual/recognition/place_index.h"
#include "stillmap/visual/recognition/registration.h"
#include "support/checks.h"
#include "support/simd_targets.h"
#include "support/synthetic_scene.h"

namespace stillmap::test {
namespace {

struct DepthThumbnail {
  RgbdImage rgbd;
  std::vector<Feature> features;
};

DepthThumbnail ThumbnailOf(Scene scene, const Pose& world_from_camera,
                           int brightness_percent = 100) {
  scene.world_from_camera = [=](double) { return world_from_camera; };
  Frame frame = Render(scene, 0);
  for (Rgb& pixel : frame.colour.pixels()) {
    for (std::uint8_t& channel : pixel) channel = channel * brightness_percent / 100;
  }
  const Grid grid(scene.sensor.camera);
  const RgbdImage rgbd =
      SampleRgbd(grid, frame.colour, DepthSampler(scene.sensor, frame, Vector6d::Zero()));
  return {rgbd, FeatureExtractor(grid).Extract(ViewOf(scene, grid, frame).pyramid, rgbd)};
}

std::vector<Feature> RandomFeatures(int seed, int flipped_bits = 0) {
  std::mt19937_64 random(seed);
  std::vector<Feature> features(200, {{}, Eigen::Vector3f::Zero()});
  for (Feature& feature : features) feature.descriptor = {random(), random(), random(), random()};
  for (Feature& feature : features) {
    for (int i = 0; i < flipped_bits; ++i) {
      feature.descriptor[random() % 4] ^= 1ULL << random() % 64;
    }
  }
  return features;
}

bool Any(int) { return true; }

TEST(Hamming, CountsDifferingBitsOnEveryTarget) {
  const std::vector<Feature> features = RandomFeatures(1);
  const std::array descriptors = {features[0].descriptor, features[1].descriptor};
  int expected = 0;
  for (int bit = 0; bit < 256; ++bit) {
    expected +=
        static_cast<int>((descriptors[0][bit / 64] ^ descriptors[1][bit / 64]) >> bit % 64 & 1);
  }
  ForEachSimdTarget([&] {
    std::array<int, 2> distances{};
    HammingDistances(descriptors[0], descriptors.data(), 2, distances.data());
    EXPECT_THAT(distances, testing::ElementsAre(0, expected));
  });
}

TEST(PlaceIndex, FindsAPlaceAmongAHundredTimesAsManyForLittleMoreWork) {
  PlaceIndex index;
  const std::vector<Feature> query = RandomFeatures(7, 35);
  std::vector<long> work;
  int count = 0;
  for (const int size : {20, 2000}) {
    for (; count < size; ++count) index.Add(count, RandomFeatures(count));
    const PlaceIndex::Ranking ranking = index.Search(query, 1, Any);
    EXPECT_THAT(ranking.places, testing::ElementsAre(7));
    work.push_back(ranking.comparisons);
  }
  EXPECT_LT(work[1], 2 * work[0]);
  EXPECT_TRUE(index.Search(query, 1, [](int place) { return place != 7; }).places.empty());
  index.Remove(7);
  EXPECT_TRUE(index.Search(query, 1, Any).places.empty());
}

TEST(PlaceIndex, OneLookEverywhereDoesNotSlowIt) {
  PlaceIndex index;
  const std::vector<Feature> same(200, RandomFeatures(1)[0]);
  for (int place = 0; place < 50; ++place) index.Add(place, same);
  EXPECT_LT(index.Search(same, 1, Any).comparisons, 200 * 250);
}

TEST(Features, GiveThePoseAcrossRollDistanceAndLight) {
  const Scene scene = MakeRoom(3);
  const Pose moved = LookFrom({0.6, 0.1, 1.3}, -0.25) * Pose::FromStep(1.2 * Vector6d::Unit(5));
  const DepthThumbnail first = ThumbnailOf(scene, {});
  const DepthThumbnail second = ThumbnailOf(scene, moved, 60);
  const Registration found = Register(second.features, first.features).value();
  EXPECT_GT(found.inliers, 20);
  EXPECT_LT(Distance(found.query_from_reference, moved.Inverse()), 0.1);

  PlaceIndex index;
  for (int seed = 1; seed < 7; ++seed) index.Add(seed, ThumbnailOf(MakeRoom(seed), {}).features);
  EXPECT_THAT(index.Search(second.features, 1, Any).places, testing::ElementsAre(3));
}

TEST(Features, NoneLieOnWhatMoves) {
  const Scene scene = MakeRoom();
  const Grid grid(scene.sensor.camera);
  RgbdImage rgbd = ThumbnailOf(scene, scene.world_from_camera(0)).rgbd;
  for (int i = 0; i < rgbd.size(); ++i) rgbd[i].motion = i % rgbd.width() < 80 ? 255 : 0;
  const auto features =
      FeatureExtractor(grid).Extract(ViewOf(scene, grid, Render(scene, 0)).pyramid, rgbd);
  EXPECT_GT(features.size(), 100);
  for (const Feature& feature : features) ASSERT_GT(feature.point.x(), 0);
}

TEST(Agreement, ForgivesLightButNotOtherPatternsOrMissingFurniture) {
  Scene scene = MakeRoom(4);
  const Grid grid(scene.sensor.camera);
  const Pose moved = LookFrom({0.3, 0, 0.3}, -0.1);
  const RgbdImage first = ThumbnailOf(scene, {}).rgbd;
  const auto compare = [&] {
    return CompareViews(grid, first, ThumbnailOf(scene, moved, 70).rgbd, moved.Inverse());
  };
  const Agreement same = compare();
  EXPECT_GT(same.same_pattern, 150);
  EXPECT_LT(same.other_pattern + same.seen_through, 5);
  scene.seed = 5;
  const Agreement repainted = compare();
  EXPECT_GT(repainted.other_pattern, 3 * repainted.same_pattern);
  scene.boxes.resize(1);
  EXPECT_GT(compare().seen_through, 1000);
}

}  // namespace
}  // namespace stillmap::test
