#include "fixtures.h"
#include "stillmap/sim/render/path_tracer.h"
#include "stillmap/sim/render/reflectance.h"
#include "stillmap/sim/scene/srgb.h"
#include "stillmap/sim/sensors/camera.h"

namespace stillmap::sim::test {
namespace {

// It looks along +x from (-2, 0, 1).
const char* const kStillCamera = R"(duration: 1
robots: {r: {start: [-2, 0, 1], drive: {mode: hold}, sensors: {c: {kind: camera, size: [160, 120]}}}})";

Exposure ShotOf(const Experiment& experiment, double shrink = 1) {
  const Camera full = CalibrationOf(SpecOf(experiment.scenario, {})).camera;
  return {Camera(full.intrinsics().Scaled(1 / shrink), static_cast<int>(full.width() / shrink),
                 static_cast<int>(full.height() / shrink)),
          {ToTransform(WorldFromSensor(experiment, {}, 0))}};
}

Image<Colour> PathTraced(Experiment& experiment, int samples, int bounces, double shrink) {
  Drive(experiment);
  const Backdrop backdrop(experiment.scene.world);
  RenderScene stage(experiment, backdrop);
  stage.Show(0, 0);
  Image<Colour> image;
  TracePaths(stage, ShotOf(experiment, shrink), {RenderMode::kPath, samples, bounces}, 1, image);
  return image;
}

float MeanOf(const Image<Colour>& image) {
  double sum = 0;
  for (const Colour& colour : image.pixels()) sum += colour.mean();
  return static_cast<float>(sum / image.size());
}

// Under a uniform sky, anything that absorbs nothing is invisible.
TEST(PathTracer, PassesTheWhiteFurnace) {
  const auto furnace = [](const Material& material) {
    Experiment experiment = BareRoom(kStillCamera);
    experiment.scene.world.objects.clear();
    experiment.scene.world.lamps.clear();
    experiment.scene.world.sky_image.Assign(8, 4, Colour::Ones());
    Prop things("other");
    things.Ball({-0.7F, 0.5F, 1}, Vector3f::Constant(0.9F), material);
    things.Box({-1, -2, 0}, {0, -0.3F, 2}, material);
    things.Slab(9, 9, -1, 0.3F, material);
    things.Sheet({-1.7F, 0.3F, 1}, 0.4F, 1, Glass());
    AddToWorld(things, experiment);
    return PathTraced(experiment, 800, 200, 8);
  };
  for (const float roughness : {0.05F, 0.4F, 1.F}) {
    for (const float metalness : {0.F, 0.5F, 1.F}) {
      Material white = Grey(1, roughness);
      white.metalness = metalness;
      const Image<Colour> image = furnace(white);
      EXPECT_NEAR(MeanOf(image), 1, 0.01) << roughness << " " << metalness;
      const auto is_near = [](const Colour& pixel) { return std::abs(pixel[0] - 1) < 0.15F; };
      EXPECT_GT(std::ranges::count_if(image.pixels(), is_near), 0.9 * image.size());
    }
  }
  EXPECT_LT(MeanOf(furnace(Grey(0.5F))), 0.6);
}

// In a closed room that glows with E and reflects a share r, every wall shows E / (1 - r).
TEST(PathTracer, SumsTheSeriesOfAGlowingRoom) {
  Material wall = Grey(0.5F, 1);
  wall.emission = Colour::Constant(0.2F);
  Experiment experiment = BareRoom(kStillCamera, wall);
  experiment.scene.world.lamps.clear();
  // The glossy layer adds a little to the base's half.
  Random random(1);
  double reflected = 0;
  for (int i = 0; i < 20000; ++i) {
    Vector3f direction;
    const float up = std::sqrt(random.Unit());
    reflected += Reflectance(wall.albedo, 1, 0, Vector3f::UnitZ(), {std::sqrt(1 - up * up), 0, up})
                     .Sample(random, direction)[0] /
                 20000;
  }
  EXPECT_NEAR(reflected, 0.51, 0.01);
  EXPECT_NEAR(MeanOf(PathTraced(experiment, 100, 50, 8)), 0.2 / (1 - reflected), 0.004);
}

TEST(Reflectance, ItsSamplesAgreeWithItsResponse) {
  Random random(7);
  for (const float metalness : {0.F, 1.F}) {
    const Reflectance surface({0.7F, 0.4F, 0.1F}, 0.5F, metalness, Vector3f::UnitZ(),
                              Vector3f(0.6F, 0, 0.8F));
    // Both estimate the light from a sky that grows brighter towards +x.
    constexpr int kSamples = 300000;
    Eigen::Array3d sampled = Eigen::Array3d::Zero();
    Eigen::Array3d integrated = Eigen::Array3d::Zero();
    for (int i = 0; i < kSamples; ++i) {
      Vector3f light;
      const Colour weight = surface.Sample(random, light);
      sampled += (weight * (1 + light.x())).cast<double>() / kSamples;
      light = random.NormalVector().normalized();
      integrated += (4 * surface.Response(light) * (1 + light.x())).cast<double>() / kSamples;
    }
    EXPECT_LT((sampled / integrated - 1).abs().maxCoeff(), 0.02);
  }
}

TEST(FastRenderer, HasTheDirectLightAndShadowsOfThePathTracer) {
  Experiment experiment = BareRoom(kStillCamera, Grey(0.5F, 1));
  Prop table("table");
  table.Box({0.5F, -0.8F, 1}, {1.2F, 0.4F, 1.1F}, Grey(0.7F, 1));
  AddToWorld(table, experiment);
  // Outdoors and with a black sky there is no ambient light.
  experiment.scene.world.is_indoors = false;
  experiment.scene.world.sky_image.Assign(8, 4, Colour::Zero());
  const Image<Colour> reference = PathTraced(experiment, 16, 0, 1);

  const Backdrop backdrop(experiment.scene.world);
  RenderScene stage(experiment, backdrop);
  stage.Show(0, 0);
  const RenderView view(ShotOf(experiment));
  Image<Hit> hits;
  Image<Colour> image;
  FastRenderer renderer;
  TracePixels(stage, view, hits);
  renderer.Shade(stage, view, hits, image);
  const auto error = [&] {
    double sum = 0;
    for (int i = 0; i < image.size(); ++i) sum += std::abs(image[i][0] - reference[i][0]);
    return sum / image.size() / MeanOf(reference);
  };
  const double jagged = error();
  renderer.SmoothEdges(stage, view, image);
  EXPECT_LT(error(), jagged);
  EXPECT_LT(error(), 0.04);
  EXPECT_GT(
      std::ranges::count_if(image.pixels(), [](const Colour& pixel) { return pixel[0] == 0; }),
      300);
}

TEST(Look, RandomLightAndMaterialsHoldUntilTheirTimeToChange) {
  Experiment experiment =
      BareRoom(std::string(kStillCamera) +
               "\nlook: {lamps: random, daylight: random, materials: random, change_every: 0.5}");
  Drive(experiment);
  const Backdrop backdrop(experiment.scene.world);
  RenderScene stage(experiment, backdrop);
  const auto look_at = [&](double seconds) {
    stage.Show(seconds, 0);
    return Eigen::Array2f(stage.lighting().lamps[0].intensity[0],
                          stage.part(0).material->roughness);
  };
  const Eigen::Array2f first = look_at(0.1);
  EXPECT_TRUE((look_at(0.6) != first).all());
  EXPECT_TRUE((look_at(0.4) == first).all());
}

TEST(Camera, AutoExposureUndoesDimLight) {
  const auto brightness = [](const std::string& settings) {
    Experiment experiment = BareRoom(kStillCamera + settings);
    Drive(experiment);
    const Backdrop backdrop(experiment.scene.world);
    RenderScene stage(experiment, backdrop);
    Frame images;
    Photographer().Capture(stage, {}, Time(0), images);
    return static_cast<int>(images.colour(80, 60)[0]);
  };
  EXPECT_LT(brightness("\nlook: {power: 0.2}"), brightness("") / 2);
  EXPECT_NEAR(brightness("\nlook: {power: 0.2}\nrender: {auto_exposure: on}"),
              brightness("\nrender: {auto_exposure: on}"), 5);
}

// A bright post 2 m away crosses the view at 4 m/s, which is 163 pixels a second.
TEST(Camera, EachRayMeetsAMoverAtItsOwnTime) {
  for (const char* mode : {"fast", "path"}) {
    Experiment experiment = BareRoom(
        kStillCamera + std::string("\nrender: {samples: 24, mode: ") + mode + "}", Metal(0));
    Prop post("other");
    post.Sheet(Vector3f::Zero(), 0.2F, 3, Glowing(Colour::Constant(0.8F)));
    experiment.scene.world.lamps.clear();
    Mover& mover = experiment.scene.movers.emplace_back();
    mover.model = std::make_shared<Model>(Model{post.meshes, {}, {}});
    mover.keys = {{0, {0, 2, 1}}, {1, {0, -2, 1}}};
    CameraSpec& camera = experiment.scenario.robots[0].sensors[0].camera;
    camera.exposure = 0.1;
    camera.readout = 0.03;
    Drive(experiment);
    const Backdrop backdrop(experiment.scene.world);
    RenderScene stage(experiment, backdrop);
    Frame images;
    Photographer().Capture(stage, {}, FromSeconds(0.5), images);
    for (const int row : {15, 60, 105}) {
      Eigen::Vector3d moments = Eigen::Vector3d::Zero();
      for (int x = 0; x < 160; ++x) {
        moments += FromSrgb(images.colour(x, row))[0] * Eigen::Vector3d(1, x, x * x);
      }
      moments /= moments[0];
      EXPECT_NEAR(moments[1], 80 + 163 * 0.03 * (row - 59.5) / 120, 0.35) << mode;
      EXPECT_NEAR(moments[2] - moments[1] * moments[1], (16.3 * 16.3 + 8.15 * 8.15) / 12, 3.5)
          << mode;
    }
    EXPECT_EQ(images.depth(83, 15), 10000);
    // The post would cover this at its row's time. The floor is 1 m below the camera.
    EXPECT_NEAR(images.depth(85, 105), 5000 * camera.intrinsics[1] / 45, 2);
  }
}

}  // namespace
}  // namespace stillmap::sim::test
