#include "stillmap/robot/following/following.h"

#include "stillmap/robot/setpoint.h"

namespace stillmap::robot {
namespace {

// The scanner mixes up the legs of two who pass each other, and the camera does not.
void AddWalkers(std::span<const people::Track> tracks, std::vector<TrackedMover>& movers) {
  constexpr int kSightingsForSpeed = 3;
  constexpr double kSameMetres = 0.4;
  constexpr double kSameSpeed = 0.7;
  for (const people::Track& track : tracks) {
    if (!track.now || !track.place || track.sightings < kSightingsForSpeed) continue;
    TrackedMover walker{track.place->position, track.place->velocity, true};
    walker.position.z() = walker.velocity.z() = 0;
    const auto is_the_same = [&](const TrackedMover& one) {
      return one.WayTo(walker.position, 0).norm() < kSameMetres &&
             (one.velocity - walker.velocity).norm() < kSameSpeed;
    };
    if (std::ranges::none_of(movers, is_the_same)) movers.push_back(walker);
  }
}

}  // namespace

Following::Following(const Description& robot, people::Spotter spotter,
                     const people::WatchOptions& options)
    : description_(robot),
      spotter_(std::move(spotter)),
      watcher_(options),
      perception_(robot, {.use_thread = options.use_thread, .classes = {{"person", true}}}),
      follower_(robot, options.gestures != nullptr) {}

void Following::Step(Robot& robot) {
  std::vector<Message> messages = robot.Advance(kControlPeriod);
  Frame* latest = nullptr;
  for (Message& message : messages) {
    if (message.sensor != description_.camera.sensor) continue;
    ++frames_heard_;
    if (message.time <= last_frame_) continue;
    last_frame_ = message.time;
    latest = &std::get<Frame>(message.content);
  }
  people::Sightings sightings;
  std::vector<Vector3d> places;
  if (latest != nullptr) {
    sightings =
        spotter_.Describe(*latest, latest->detections.emplace(spotter_.Detect(latest->colour)),
                          &description_.camera_unit);
    for (const people::PersonSighting& one : sightings) {
      if (one.place && one.score >= people::kSureScore) places.push_back(*one.place);
    }
  }
  Situation now = perception_.Update(messages, places);

  frame_.reset();
  lead_.command.reset();
  if (latest != nullptr && perception_.dead_reckoning().has_started()) {
    const Pose map_from_camera = perception_.MapFromCamera(latest->time);
    glance_ = watcher_.Update(*latest, std::move(sightings),
                              {{&description_.camera_unit, map_from_camera}});
    const people::Track* const target = glance_.target;
    lead_ = {target != nullptr
                 ? placer_.Update(*target, description_.camera_unit.camera, map_from_camera)
                 : std::nullopt,
             target != nullptr && target->now, glance_.command};
    AddWalkers(watcher_.tracks(), now.movers);
    frame_ = std::move(*latest);
  }
  robot.Command(SetpointOf(follower_.Step(now, lead_)));
  state_ = now.state;
  ++steps_;
}

SlamResult Following::Finish(Robot& robot) {
  robot.Command({});
  return perception_.Finish();
}

}  // namespace stillmap::robot
