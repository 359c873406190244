#include "fixtures.h"
#include "stillmap/sim/scene/srgb.h"

namespace stillmap::sim::test {
namespace {

TEST(Srgb, EveryByteComesBack) {
  for (int value = 0; value < 256; ++value) {
    const Rgb pixel{static_cast<std::uint8_t>(value), 0, 255};
    EXPECT_EQ(ToSrgb(FromSrgb(pixel)), pixel);
  }
  EXPECT_NEAR(FromSrgb({128, 128, 128})[0], 0.21586, 1e-5);
}

TEST(Texture, InterpolatesUpCloseAndAveragesFromAfar) {
  Image<Rgba> checks(8, 4);
  for (int i = 0; i < checks.size(); ++i) {
    checks[i] = (i + i / 8) % 2 == 0 ? Rgba{200, 0, 40, 255} : Rgba{0, 100, 40, 55};
  }
  const Texture texture(checks);
  const auto expect = [&](const Vector2f& uv, float footprint, const Eigen::Array4f& bytes) {
    EXPECT_LT((255 * texture.Sample(uv, footprint) - bytes).abs().maxCoeff(), 1.01)
        << uv.transpose();
  };
  expect({0.5F / 8, 0.5F / 4}, 0, {200, 0, 40, 255});
  expect({0.75F / 8, 0.5F / 4}, 0, {150, 25, 40, 205});
  expect({-3 + 1.5F / 8, -1 + 0.5F / 4}, 0, {0, 100, 40, 55});
  expect({0.5F / 8, 0.5F / 4}, 0.5F, {100, 50, 40, 155});
  expect({0.3F, 0.9F}, 1e6F, {100, 50, 40, 155});
}

TEST(Material, DoesNotRepeatWithItsMap) {
  Random random(1);
  for (Material material : {WallPaint(random), Wallpaper(random), Planks(random), Stone(random)}) {
    const auto correlation = [&] {
      Eigen::ArrayX2f samples(2000, 2);
      for (int i = 0; i < samples.rows(); ++i) {
        const Vector2f at = random.Inside({Vector2f::Zero(), Vector2f(20, 20)});
        for (int k = 0; k < 2; ++k) {
          samples(i, k) = AlbedoAt(
              material,
              LookUp(material, at + Vector2f(k / material.repeats_per_unit, 0), 0.003F))[0];
        }
      }
      samples.rowwise() -= samples.colwise().mean().eval();
      return samples.rowwise().prod().sum() / samples.col(0).square().sum();
    };
    EXPECT_LT(correlation(), 0.4);
    material.mottle = 0;
    material.paving = {};
    EXPECT_GT(correlation(), 0.99);
  }
}

}  // namespace
}  // namespace stillmap::sim::test
