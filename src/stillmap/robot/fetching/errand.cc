#include "stillmap/robot/fetching/errand.h"

#include "stillmap/core/class_uses.h"
#include "stillmap/robot/fetching/stand_point.h"
#include "stillmap/robot/setpoint.h"

namespace stillmap::robot {
namespace {

// While it maps, and does not yet reach for anything.
constexpr int kStepsBetweenDetections = 3;
constexpr int kSearchStepsBetweenChoices = 10;

// The object of that name, or those of that class, the most often seen first. Case does not count,
// and an underscore is a space.
std::vector<ListedObject> ObjectsNamed(std::string_view name, std::vector<ListedObject> objects) {
  std::erase_if(objects, [&](const ListedObject& one) {
    return !IsSameName(one.name, name) && !IsSameName(one.class_name, name);
  });
  std::ranges::stable_sort(objects, std::greater(), &ListedObject::sightings);
  return objects;
}

}  // namespace

bool MayBeMapped(std::string_view name, std::span<const ClassUse> classes) {
  const std::string_view stem = name.substr(0, name.find_last_not_of("0123456789") + 1);
  return std::ranges::any_of(classes, [&](const ClassUse& use) {
    return use.is_object && (IsSameName(use.name, name) || IsSameName(use.name + '_', stem));
  });
}

Errand::Errand(const Description& robot, Arm& arm, ErrandOptions options)
    : description_(robot),
      arm_(arm),
      options_(std::move(options)),
      perception_(robot, {.use_thread = options_.use_thread, .classes = options_.classes}),
      explorer_(robot, kMethods[0]),
      searcher_(robot) {}

void Errand::Step(Robot& robot) {
  std::vector<Message> messages = robot.Advance(kControlPeriod);
  Frame* frame = nullptr;
  for (Message& message : messages) {
    if (message.sensor == description_.camera.sensor) frame = &std::get<Frame>(message.content);
  }
  const bool looks = fetcher_ ? fetcher_->WantsToSee() : steps_ % kStepsBetweenDetections == 0;
  if (frame != nullptr && !looks) frame->detections.reset();
  if (frame != nullptr && looks && options_.segmenter) {
    frame->detections = options_.segmenter->Segment(frame->colour);
  }
  // What the arm lifts is no part of the map.
  std::vector<Vector3d> in_hand;
  if (const Vector3d hand = arm_.state().place; hand != arm_.description().rest) {
    in_hand.push_back(description_.camera.carrier_from_sensor.Inverse() * hand);
  }
  const Situation now = perception_.Update(messages, in_hand);
  robot.Command(SetpointOf(Act(now, frame)));

  ++steps_;
  const std::string_view action = Action();
  if (!action.empty() && (events_.empty() || events_.back().action != action)) {
    events_.push_back({seconds(), action, now.state.position});
  }
}

Rates Errand::Act(const Situation& now, const Frame* frame) {
  if (fetcher_) {
    return fetcher_->Step(now, frame != nullptr ? GraspsIn(*frame) : std::vector<Grasp>());
  }
  if (has_given_up_) return Rates::Zero();
  if (frame != nullptr && frame->detections && !now.is_lost) searcher_.NoteLook(now.state);
  const bool is_searching = explorer_.IsOver();
  Rates command = is_searching ? searcher_.Step(now) : explorer_.Step(now);
  search_steps_ += is_searching ? 1 : 0;
  if (explorer_.IsOver() &&
      (searcher_.IsOver() || search_steps_ % kSearchStepsBetweenChoices == 0)) {
    Choose(now);
  }
  return command;
}

// One that is out of reach is taken only when there is nowhere left to look for another.
void Errand::Choose(const Situation& now) {
  objects_ = perception_.slam().Objects();
  has_given_up_ = !fault().empty();
  if (has_given_up_) return;
  const std::vector<ListedObject> named = ObjectsNamed(options_.name, objects_);
  const auto in_reach = std::ranges::find_if(named, [&](const ListedObject& one) {
    return RouteToReach(now, description_, arm_.description(), one.position, {}).has_value();
  });
  if (in_reach == named.end() && !searcher_.IsOver() &&
      MayBeMapped(options_.name, options_.classes)) {
    return;
  }
  has_given_up_ = named.empty();
  if (has_given_up_) return;
  fetcher_ = std::make_unique<Fetcher>(
      description_, arm_, in_reach == named.end() ? named[0] : *in_reach, Vector3d::Zero());
}

std::string_view Errand::Action() const {
  if (fetcher_) return fetcher_->action();
  return search_steps_ > 0 ? "search_for_object" : "explore";
}

std::vector<Grasp> Errand::GraspsIn(const Frame& frame) const {
  std::vector<Grasp> grasps;
  if (!frame.detections) return grasps;
  for (const Detection& one : *frame.detections) {
    if (options_.classes[one.class_id].name != fetcher_->thing().class_name) continue;
    const std::optional<Grasp> grasp =
        GraspOf(one, frame.depth, description_.camera_unit, perception_.MapFromCamera(frame.time));
    if (grasp) grasps.push_back(*grasp);
  }
  return grasps;
}

Errand::Outcome Errand::outcome() const {
  if (fetcher_) {
    if (fetcher_->status() == Status::kRunning) return Outcome::kRunning;
    return fetcher_->status() == Status::kSuccess ? Outcome::kDelivered : Outcome::kAborted;
  }
  if (!has_given_up_) return Outcome::kRunning;
  return fault().empty() ? Outcome::kUnknownName : Outcome::kAborted;
}

const std::string& Errand::fault() const {
  if (fetcher_) return fetcher_->fault();
  return search_steps_ > 0 ? searcher_.fault() : explorer_.fault();
}

SlamResult Errand::Finish(Robot& robot) {
  robot.Command({});
  return perception_.Finish();
}

}  // namespace stillmap::robot
