#include "stillmap/labels/label_set.h"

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

}  // namespace stillmap::labels
