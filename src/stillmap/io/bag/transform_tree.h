#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "stillmap/core/trajectory.h"

namespace stillmap {

// As REP 105 names it. Robots that share a tree put their names in front.
inline bool IsBaseFrame(std::string_view frame) {
  return frame == "base_link" || frame.ends_with("/base_link");
}

// TF frames, each of which hangs on one parent.
class TransformTree {
 public:
  static constexpr std::size_t kMaxFrames = 100'000;
  static constexpr std::size_t kMaxDepth = 256;

  // Of a moving transform's samples. The latest are some hundreds, and a step back in time forgets
  // those after it.
  enum class Memory : std::uint8_t { kNone, kLatest, kAll };

  explicit TransformTree(Memory memory) : memory_(memory) {}

  void Add(std::string_view parent, std::string_view child, const StampedPose& parent_from_child,
           bool is_static);

  // Through static transforms, and those that never change, as older drivers publish them.
  std::optional<Pose> Fixed(std::string_view a, std::string_view b) const;

  // a_from_b at the times of the moving transform that is nearest to b, with the others
  // interpolated. Nothing if the frames are not connected.
  std::optional<Trajectory> Track(std::string_view a, std::string_view b) const;

  // a_from_b at one time. A moving transform holds still before its latest samples, and after
  // them.
  std::optional<Pose> At(std::string_view a, std::string_view b, Time time) const;
  // Of the moving transforms between them, the oldest last sample. Nothing if there is none.
  std::optional<Time> KnownUntil(std::string_view a, std::string_view b) const;

  // The frame itself, its parent, and so on up to the root.
  std::vector<std::string> Ancestry(std::string_view frame) const;

  // The parent and the child of each transform that changes.
  std::vector<std::pair<std::string, std::string>> MovingLinks() const;

 private:
  struct Link {
    std::string parent;
    Pose parent_from_child;
    bool is_static = false;
    bool moves = false;
    std::vector<StampedPose> history{};
  };
  // From each of two frames up to where their ways meet.
  struct Route {
    std::vector<const Link*> from_a;
    std::vector<const Link*> from_b;
  };

  std::optional<Route> RouteBetween(std::string_view a, std::string_view b) const;

  Memory memory_;
  std::map<std::string, Link, std::less<>> by_child_;
};

}  // namespace stillmap
