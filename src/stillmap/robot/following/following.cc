#include "stillmap/robot/following/following.h"

#include "stillmap/robot/setpoint.h"

namespace stillmap::robot {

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
    sightings = spotter_.Describe(
        *latest, latest->detections.emplace(spotter_.Detect(latest->colour)), &description_.rig);
    for (const people::Sighting& one : sightings) {
      if (one.place && one.score >= people::kSureScore) places.push_back(*one.place);
    }
  }
  const Situation now = perception_.Update(messages, places);

  frame_.reset();
  lead_.command.reset();
  if (latest != nullptr && perception_.reckoner().has_started()) {
    const Pose map_from_camera = perception_.MapFromCamera(latest->time);
    glance_ =
        watcher_.Update(*latest, std::move(sightings), {{&description_.rig, map_from_camera}});
    lead_ = {TargetIn(map_from_camera), glance_.target != nullptr && glance_.target->now,
             glance_.command};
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

std::optional<Mover> Following::TargetIn(const Pose& map_from_camera) const {
  constexpr double kUsualHeightMetres = 1.7;
  if (glance_.target == nullptr) return std::nullopt;
  const people::Track& track = *glance_.target;
  Mover mover{.has_moved = true};
  if (track.place) {
    mover.position = track.place->position;
    mover.velocity = track.place->velocity;
  } else if (track.now) {
    // Beyond the reach of depth.
    const Camera& camera = description_.rig.camera;
    const double depth = kUsualHeightMetres * camera.intrinsics().fy / track.size.y();
    mover.position =
        map_from_camera * Vector3d(depth * camera.RayOf(track.centre.position).homogeneous());
  } else {
    return std::nullopt;
  }
  mover.position.z() = mover.velocity.z() = 0;
  return mover;
}

}  // namespace stillmap::robot
