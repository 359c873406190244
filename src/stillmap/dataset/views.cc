#include "stillmap/dataset/views.h"

#include "stillmap/sim/sensors/camera.h"

namespace stillmap::dataset {
namespace {

using Eigen::Vector2f;
using Eigen::Vector3f;

constexpr float kDegree = sim::kPiF / 180;
// So that it is neither in the ground nor in a wall.
constexpr float kLeastRoomMetres = 0.4F;

// Positive pitch looks up.
struct Stance {
  Vector3f position;
  float yaw;
  float pitch;
  float roll;
};

float Within(const std::array<double, 2>& range, sim::Random& random) {
  return static_cast<float>(std::lerp(range[0], range[1], random.Unit()));
}

Stance Facing(const Vector3f& position, const Vector3f& target) {
  const Vector3f way = target - position;
  return {position, sim::AngleOf(way.head<2>()), std::atan2(way.z(), way.head<2>().norm()), 0};
}

// ZebraPose's.
Stance AerialStance(sim::ViewMode mode, std::span<const Vector3f> subjects, sim::Random& random) {
  Vector3f pivot = Vector3f::Zero();
  sim::AlignedBox2f herd;
  for (const Vector3f& subject : subjects) {
    pivot += subject / subjects.size();
    herd.extend(subject.head<2>());
  }
  const bool is_far = mode == sim::ViewMode::kFar;
  if (is_far) herd = sim::AlignedBox2f(pivot.head<2>());
  const Vector2f beyond = Vector2f::Constant(is_far ? 100 : 5);
  const Vector2f over = random.Inside({herd.min() - beyond, herd.max() + beyond});
  Stance stance = Facing(sim::AtHeight(over, pivot.z() + random.Uniform(5, 20)), pivot);
  stance.yaw += random.Signed((is_far ? 30 : 15) * kDegree);
  stance.pitch += 15 * kDegree;
  stance.roll = random.Signed(10 * kDegree);
  return stance;
}

// Somewhere that sees one of the subjects, which then lies anywhere in the image.
std::optional<Stance> AimedStance(const sim::RenderScene& stage, const sim::ViewSpec& view,
                                  const Vector2f& field, std::span<const Vector3f> subjects,
                                  sim::Random& random) {
  const Vector3f& subject = random.Pick(subjects);
  const float distance =
      std::exp(Within({std::log(view.distance[0]), std::log(view.distance[1])}, random));
  const float elevation = Within(view.elevation, random);
  const Vector3f way =
      sim::AtHeight(std::cos(elevation) * sim::Heading(random.Angle()), std::sin(elevation));
  if (stage.backdrop().Trace({subject, way, distance}, sim::WindowPanes::kPassThrough).IsValid()) {
    return std::nullopt;
  }
  Stance stance = Facing(subject + distance * way, subject);
  stance.yaw += random.Signed(0.4F * field.x());
  stance.pitch += random.Signed(0.3F * field.y());
  stance.roll = random.Signed(6 * kDegree);
  return stance;
}

sim::Transform PoseOf(const Stance& stance) {
  const sim::Quaternionf turn = sim::Turn(stance.yaw) *
                                sim::Turn(-stance.pitch, Vector3f::UnitY()) *
                                sim::Turn(stance.roll, Vector3f::UnitX());
  return sim::Placed(stance.position, turn * sim::Quaternionf(UprightFromOptical().cast<float>()));
}

}  // namespace

std::optional<Take> DrawTake(const sim::RenderScene& stage, double seconds,
                             const sim::ViewSpec& view, std::span<const Vector3f> subjects,
                             sim::Random& random) {
  constexpr float kMaxTurnRate = 1;  // rad/s
  const sim::Experiment& experiment = stage.experiment();
  const sim::SensorIndex index = sim::MainCamera(experiment.scenario).value_or(sim::SensorIndex());
  const sim::SensorSpec& sensor = SpecOf(experiment.scenario, index);
  const bool is_blurred = random.Chance(static_cast<float>(experiment.scenario.dataset.blurred));
  const double exposure = is_blurred ? sensor.camera.exposure : 0;
  const double readout =
      is_blurred ? sim::ReadoutAt(experiment.scenario, index, FromSeconds(seconds)) : 0;
  Take take{sim::ShotOf(experiment, index, seconds, exposure, readout), seconds, exposure,
            exposure + readout};
  if (view.mode == sim::ViewMode::kRobot) return take;
  if (subjects.empty()) return std::nullopt;

  const auto [width, height] = sensor.camera.size;
  const float across = Within(view.field, random);
  const double focal = width / (2 * std::tan(across / 2));
  take.shot.camera = Camera({focal, focal, (width - 1) / 2., (height - 1) / 2.}, width, height);
  const std::optional<Stance> stance =
      view.mode == sim::ViewMode::kAimed
          ? AimedStance(stage, view, {across, across * height / width}, subjects, random)
          : AerialStance(view.mode, subjects, random);
  if (!stance) return std::nullopt;
  const sim::Hit below = stage.Trace({stance->position, -Vector3f::UnitZ()});
  if (!below.IsValid() || below.distance < kLeastRoomMetres) return std::nullopt;
  take.shot.world_from_camera = {PoseOf(*stance)};
  if (take.span == 0) return take;
  const Vector3f axis = random.NormalVector().normalized();
  const float half_turn =
      random.Uniform(0, kMaxTurnRate) * across * static_cast<float>(take.span) / 2;
  take.shot.world_from_camera = {PoseOf(*stance) * sim::Turn(-half_turn, axis),
                                 PoseOf(*stance) * sim::Turn(half_turn, axis)};
  return take;
}

}  // namespace stillmap::dataset
