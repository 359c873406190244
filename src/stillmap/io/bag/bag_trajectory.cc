#include "stillmap/io/bag/bag_trajectory.h"

#include <fmt/format.h>

#include <algorithm>

#include "stillmap/io/bag/bag_contents.h"
#include "stillmap/io/bag/bag_files.h"
#include "stillmap/io/trajectory_file.h"

namespace stillmap {
namespace {

constexpr std::string_view kTransformPrefix = "/tf:";

// Frames may have dots in their names, so each dot is tried.
std::optional<Trajectory> TrackNamed(const TransformTree& tree, std::string_view frames) {
  for (std::size_t dot = frames.find('.'); dot != std::string_view::npos;
       dot = frames.find('.', dot + 1)) {
    std::optional<Trajectory> track = tree.Track(frames.substr(0, dot), frames.substr(dot + 1));
    if (track && !track->poses.empty()) return track;
  }
  return std::nullopt;
}

}  // namespace

Trajectory ReadBagTrajectory(const std::filesystem::path& path, std::string_view topic,
                             std::string_view flag, std::vector<std::string>& warnings) {
  const bool wants_transform = topic.starts_with(kTransformPrefix);
  const auto fits = [&](const Topic& one) { return topic.empty() || one.IsNamed(topic); };
  const BagContents contents(path, {fits, wants_transform || topic.empty()});
  warnings.insert(warnings.end(), contents.warnings().begin(), contents.warnings().end());
  const auto offered = contents.Find([](const Topic& one) { return IsPose(one.kind); });
  const auto links = contents.transforms().MovingLinks();

  std::optional<Trajectory> found;
  if (wants_transform) {
    found = TrackNamed(contents.transforms(), topic.substr(kTransformPrefix.size()));
  } else if (std::ranges::count_if(offered, [&](const Topic* one) { return fits(*one); }) == 1) {
    found = {(*std::ranges::find_if(offered, [&](const Topic* one) { return fits(*one); }))->poses};
    std::ranges::stable_sort(found->poses, {}, &StampedPose::time);
  } else if (topic.empty() && offered.empty() && links.size() == 1) {
    found = contents.transforms().Track(links[0].first, links[0].second);
  }
  if (found && !found->poses.empty()) return std::move(*found);

  constexpr std::size_t kMaxChoices = 30;
  std::vector<std::string> choices;
  choices.reserve(offered.size() + links.size());
  for (const Topic* one : offered) choices.push_back(one->name());
  for (const auto& [parent, child] : links) {
    choices.push_back(fmt::format("{}{}.{}", kTransformPrefix, parent, child));
  }
  if (choices.empty()) {
    throw InputError(fmt::format("{} holds no poses: no Odometry, PoseStamped or moving transform.",
                                 path.string()));
  }
  if (choices.size() > kMaxChoices) choices.resize(kMaxChoices);
  throw InputError(
      fmt::format("{} has {}. Choose with {} from {}.", path.string(),
                  topic.empty() ? "several trajectories" : fmt::format("no poses under {}", topic),
                  flag, fmt::join(choices, ", ")));
}

Trajectory ReadAnyTrajectory(const std::filesystem::path& path, std::string_view topic,
                             std::string_view flag, std::vector<std::string>& warnings) {
  if (IsBag(path)) return ReadBagTrajectory(path, topic, flag, warnings);
  Trajectory trajectory = ReadTrajectory(path);
  if (trajectory.skipped > 0) {
    warnings.push_back(fmt::format("{}: skipped {} of {} poses, which are filled with NaN.",
                                   path.string(), trajectory.skipped,
                                   trajectory.skipped + trajectory.poses.size()));
  }
  if (topic.empty()) return trajectory;
  throw InputError(fmt::format("{} names a topic, but {} is not a bag.", flag, path.string()));
}

}  // namespace stillmap
