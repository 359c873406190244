#include "stillmap/trials/place_images.h"

#include "stillmap/core/error.h"
#include "stillmap/sim/scene/random.h"
#include "stillmap/sim/truth/true_detections.h"

namespace stillmap::trials {

sim::SensorIndex RequireCamera(const sim::Scenario& scenario) {
  const std::optional<sim::SensorIndex> index = sim::MainCamera(scenario);
  if (!index) throw InputError("the scenario has no camera. Give a robot one.");
  return *index;
}

PlaceImages::PlaceImages(sim::Experiment experiment)
    : experiment_(std::move(experiment)),
      index_(RequireCamera(experiment_.scenario)),
      camera_unit_(sim::CalibrationOf(SpecOf(experiment_.scenario, index_))),
      backdrop_(experiment_.scene.world),
      stage_(experiment_, backdrop_),
      classes_(experiment_.scene) {}

std::size_t PlaceImages::frames() const {
  return sim::SampleCount(SpecOf(experiment_.scenario, index_).rate, experiment_.scenario.duration);
}

Time PlaceImages::TimeOf(std::size_t frame) const {
  return sim::SampleTime(SpecOf(experiment_.scenario, index_).rate, frame);
}

std::uint64_t PlaceImages::WorldDigest() const {
  std::uint64_t digest = experiment_.scenario.seed;
  for (const sim::Object& object : experiment_.scene.world.objects) {
    if (!object.identity.group.empty() || IsLiftable(object.identity)) continue;
    for (const sim::Mesh& mesh : object.meshes) digest = sim::Hash(digest, mesh.positions.size());
  }
  return std::max<std::uint64_t>(digest, 1);
}

places::TraversalImage PlaceImages::SnapshotAt(Time time) {
  Frame frame;
  photographer_.Capture(stage_, index_, time, frame);
  const Image<sim::Hit>& hits = photographer_.hits();
  Image<float> metres(hits.width(), hits.height());
  for (int i = 0; i < hits.size(); ++i) {
    metres[i] = std::isfinite(hits[i].distance) ? hits[i].distance : 0;
  }
  return {std::move(frame.colour),
          {{camera_unit_.camera, WorldFromSensor(experiment_, index_, ToSeconds(time)),
            std::move(metres)}},
          {TrueDetections(stage_, hits, classes_), classes_.names()}};
}

int PlaceImages::TruePlaceAt(Time time, std::span<const places::Place> places) const {
  const Eigen::Vector3f eye =
      WorldFromSensor(experiment_, index_, ToSeconds(time)).translation.cast<float>();
  const auto remoteness = [&](const places::Place& place) {
    const Eigen::Vector3f way = place.position.value_or(eye) - eye;
    return std::pair(backdrop_.Trace({eye, way, 1}, sim::WindowPanes::kHit).distance < 1,
                     way.norm());
  };
  return static_cast<int>(std::ranges::min_element(places, {}, remoteness) - places.begin());
}

}  // namespace stillmap::trials
