#include "stillmap/io/bag/transform_tree.h"

#include <algorithm>

namespace stillmap {
namespace {

constexpr double kMaxFixedChange = 1e-6;  // In metres, and about in radians.
constexpr std::size_t kLatestSamples = 512;

std::optional<Pose> Interpolated(const std::vector<StampedPose>& history, Time time) {
  const auto after = std::ranges::lower_bound(history, time, {}, &StampedPose::time);
  if (after != history.end() && after->time == time) return after->world_from_sensor;
  if (after == history.begin() || after == history.end()) return std::nullopt;
  const auto& [start, first] = after[-1];
  const Pose& last = after->world_from_sensor;
  const double share = ToSeconds(time - start) / ToSeconds(after->time - start);
  return Pose{
      first.rotation * RotationOf(share * TurnOf(first.rotation.transpose() * last.rotation)),
      first.translation + share * (last.translation - first.translation)};
}

}  // namespace

void TransformTree::Add(std::string_view parent, std::string_view child,
                        const StampedPose& parent_from_child, bool is_static) {
  const Pose& pose = parent_from_child.world_from_sensor;
  auto entry = by_child_.find(child);
  if (entry == by_child_.end() && by_child_.size() == kMaxFrames) return;
  if (entry == by_child_.end() || is_static) {
    entry =
        by_child_.insert_or_assign(std::string(child), Link{std::string(parent), pose, is_static})
            .first;
  }
  Link& link = entry->second;
  if (link.is_static || link.parent != parent) return;
  link.moves |= (pose.translation - link.parent_from_child.translation).norm() > kMaxFixedChange ||
                (pose.rotation - link.parent_from_child.rotation).norm() > kMaxFixedChange;
  std::vector<StampedPose>& history = link.history;
  if (memory_ == Memory::kLatest) {
    while (!history.empty() && history.back().time >= parent_from_child.time) history.pop_back();
    if (history.size() == 2 * kLatestSamples) {
      history.erase(history.begin(), history.begin() + kLatestSamples);
    }
  }
  if (memory_ != Memory::kNone) history.push_back(parent_from_child);
}

std::optional<TransformTree::Route> TransformTree::RouteBetween(std::string_view a,
                                                                std::string_view b) const {
  const auto climb = [&](std::string_view frame, std::vector<const Link*>& links) {
    for (auto entry = by_child_.find(frame); entry != by_child_.end() && links.size() <= kMaxDepth;
         entry = by_child_.find(frame)) {
      links.push_back(&entry->second);
      frame = entry->second.parent;
    }
    return frame;
  };
  Route route;
  if (a.empty() || b.empty() || climb(a, route.from_a) != climb(b, route.from_b) ||
      std::max(route.from_a.size(), route.from_b.size()) > kMaxDepth) {
    return std::nullopt;
  }
  while (!route.from_a.empty() && !route.from_b.empty() &&
         route.from_a.back() == route.from_b.back()) {
    route.from_a.pop_back();
    route.from_b.pop_back();
  }
  return route;
}

std::optional<Pose> TransformTree::Fixed(std::string_view a, std::string_view b) const {
  const std::optional<Route> route = RouteBetween(a, b);
  if (!route) return std::nullopt;
  bool moves = false;
  const auto top_from = [&](const std::vector<const Link*>& links) {
    Pose pose;
    for (const Link* link : links) {
      pose = link->parent_from_child * pose;
      moves |= link->moves;
    }
    return pose;
  };
  const Pose a_from_b = top_from(route->from_a).Inverse() * top_from(route->from_b);
  return moves ? std::nullopt : std::optional(a_from_b);
}

std::optional<Trajectory> TransformTree::Track(std::string_view a, std::string_view b) const {
  const std::optional<Route> route = RouteBetween(a, b);
  if (!route) return std::nullopt;
  std::vector<const Link*> links = route->from_b;
  links.insert(links.end(), route->from_a.rbegin(), route->from_a.rend());
  std::vector<std::vector<StampedPose>> histories;
  for (const Link* link : links) {
    std::ranges::stable_sort(histories.emplace_back(link->history), {}, &StampedPose::time);
  }
  auto pace = std::ranges::find(links, true, &Link::moves);
  if (pace == links.end()) pace = std::ranges::find(links, false, &Link::is_static);
  Trajectory track;
  if (pace == links.end()) return track;
  for (const StampedPose& sample : histories[pace - links.begin()]) {
    std::optional<Pose> reached_from_b = Pose();
    for (std::size_t i = 0; reached_from_b && i < links.size(); ++i) {
      const std::optional<Pose> step =
          links[i]->moves ? Interpolated(histories[i], sample.time) : links[i]->parent_from_child;
      if (!step) {
        reached_from_b.reset();
      } else {
        reached_from_b = (i < route->from_b.size() ? *step : step->Inverse()) * *reached_from_b;
      }
    }
    if (reached_from_b) track.poses.push_back({sample.time, *reached_from_b});
  }
  return track;
}

std::optional<Pose> TransformTree::At(std::string_view a, std::string_view b, Time time) const {
  const std::optional<Route> route = RouteBetween(a, b);
  if (!route) return std::nullopt;
  const auto top_from = [&](const std::vector<const Link*>& links) {
    Pose pose;
    for (const Link* link : links) {
      const std::vector<StampedPose>& history = link->history;
      std::optional<Pose> step;
      if (!history.empty()) {
        step =
            Interpolated(history, std::min(std::max(time, history[0].time), history.back().time));
      }
      pose = step.value_or(link->parent_from_child) * pose;
    }
    return pose;
  };
  return top_from(route->from_a).Inverse() * top_from(route->from_b);
}

std::optional<Time> TransformTree::KnownUntil(std::string_view a, std::string_view b) const {
  const Route route = RouteBetween(a, b).value_or(Route());
  std::optional<Time> until;
  for (const auto& links : {route.from_a, route.from_b}) {
    for (const Link* link : links) {
      if (!link->moves || link->history.empty()) continue;
      until = std::min(link->history.back().time, until.value_or(Time::max()));
    }
  }
  return until;
}

std::vector<std::string> TransformTree::Ancestry(std::string_view frame) const {
  std::vector<std::string> frames = {std::string(frame)};
  for (auto entry = by_child_.find(frame); entry != by_child_.end() && frames.size() <= kMaxDepth;
       entry = by_child_.find(frames.back())) {
    frames.push_back(entry->second.parent);
  }
  return frames;
}

std::vector<std::pair<std::string, std::string>> TransformTree::MovingLinks() const {
  std::vector<std::pair<std::string, std::string>> links;
  for (const auto& [child, link] : by_child_) {
    if (link.moves) links.emplace_back(link.parent, child);
  }
  return links;
}

}  // namespace stillmap
