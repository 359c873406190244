#include "stillmap/labels/label_set.h"

#include <fmt/format.h>

#include "stillmap/core/error.h"

namespace stillmap::labels {

std::vector<int> MirroredKeypoints(const Category& category) {
  const std::vector<std::string>& names = category.keypoints;
  std::vector<int> mirrored;
  for (const std::string& name : names) {
    std::string other = name;
    if (name.starts_with("left_")) other = "right" + name.substr(name.find('_'));
    if (name.starts_with("right_")) other = "left" + name.substr(name.find('_'));
    const auto found = std::ranges::find(names, other);
    mirrored.push_back(
        static_cast<int>(found == names.end() ? std::ssize(mirrored) : found - names.begin()));
  }
  return mirrored;
}

void Faults::Add(const std::string& place, std::string_view cause) {
  constexpr std::size_t kMaxShown = 20;
  if (cause.ends_with('.')) cause.remove_suffix(1);
  if (++count_ <= kMaxShown) first_.push_back(fmt::format("{}: {}.", place, cause));
}

void Faults::Raise() const {
  if (count_ == 1) throw InputError(first_.front());
  if (count_ == 0) return;
  throw InputError(fmt::format("the data has {} faults{}:\n  {}", count_,
                               count_ > first_.size() ? ". The first are" : "",
                               fmt::join(first_, "\n  ")));
}

}  // namespace stillmap::labels
