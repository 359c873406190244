#pragma once

#include "stillmap/core/robot.h"
#include "stillmap/robot/exploring/explorer.h"
#include "stillmap/robot/fetching/fetcher.h"
#include "stillmap/robot/fetching/searcher.h"
#include "stillmap/robot/sensing/perception.h"

namespace stillmap::robot {

struct ErrandOptions {
  std::string name;  // Of an object, or of a class.
  std::vector<ClassUse> classes{};
  std::shared_ptr<Segmenter> segmenter{};  // Null if frames bring their detections.
  bool use_thread = true;                  // The results are the same either way.
};

// Whether an object of one of these classes could get that name.
bool MayBeMapped(std::string_view name, std::span<const ClassUse> classes);

// The closed loop of fetching. The robot explores and maps the objects, searches if the one that is
// wanted is not among them, and then brings it to where it started.
class Errand {
 public:
  enum class Outcome : std::uint8_t { kRunning, kDelivered, kAborted, kUnknownName };

  struct Event {
    double seconds = 0;
    std::string_view action;
    Vector3d position;
  };

  // The arm must outlast it.
  Errand(const Description& robot, Arm& arm, ErrandOptions options);

  // One control period.
  void Step(Robot& robot);
  // Stops the robot, and completes the maps.
  SlamResult Finish(Robot& robot);

  Outcome outcome() const;
  // Why it has aborted.
  const std::string& fault() const;
  const Description& description() const { return description_; }
  const Perception& perception() const { return perception_; }
  // As they were when it stopped looking for one.
  const std::vector<ListedObject>& objects() const { return objects_; }
  // Null until then.
  const Fetcher* fetcher() const { return fetcher_.get(); }
  // Each time that the action has changed.
  const std::vector<Event>& events() const { return events_; }
  double seconds() const { return ToSeconds(steps_ * kControlPeriod); }

 private:
  std::vector<Grasp> GraspsIn(const Frame& frame) const;
  Rates Act(const Situation& now, const Frame* frame);
  void Choose(const Situation& now);
  std::string_view Action() const;

  Description description_;
  Arm& arm_;
  ErrandOptions options_;
  Perception perception_;
  Explorer explorer_;
  Searcher searcher_;
  int search_steps_ = 0;
  bool has_given_up_ = false;
  std::vector<ListedObject> objects_;
  std::unique_ptr<Fetcher> fetcher_;
  std::vector<Event> events_;
  int steps_ = 0;
};

}  // namespace stillmap::robot
