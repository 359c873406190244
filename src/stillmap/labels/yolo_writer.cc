#include "stillmap/labels/yolo.h"

#include <fmt/format.h>

#include "stillmap/io/yaml_file.h"
#include "stillmap/labels/contour.h"

namespace stillmap::labels {

std::string FormatYoloLabels(YoloTask task, std::span<const Category> categories,
                             const Photo& photo, std::span<const Label> labels) {
  std::string text;
  const auto add = [&](const Eigen::Array2d& place) {
    text += fmt::format(" {:.5f} {:.5f}", place.x() / photo.width, place.y() / photo.height);
  };
  for (const Label& label : labels) {
    text += std::to_string(label.category - 1);
    if (task == YoloTask::kMasks && label.mask) {
      for (const Eigen::Vector2d& corner : ContourOf(PatchOf(*label.mask))) add(corner);
    } else {
      add(label.corner + label.size / 2);
      add(label.size);
    }
    const std::vector<std::string>& names = categories.front().keypoints;
    const bool has_them =
        categories[label.category - 1].keypoints == names && !label.keypoints.empty();
    for (std::size_t i = 0; task == YoloTask::kKeypoints && i < names.size(); ++i) {
      const Keypoint point = has_them ? label.keypoints[i] : Keypoint();
      add(point.place);
      text += fmt::format(" {}", point.flag);
    }
    text += '\n';
  }
  return text;
}

std::string FormatYoloDescription(YoloTask task, std::span<const Category> categories) {
  std::string text = "train: images/train\nval: images/val\nnames:\n";
  for (const Category& category : categories) {
    text += fmt::format("  {}: {}\n", category.id - 1, YamlString(category.name));
  }
  if (task != YoloTask::kKeypoints) return text;
  const Category& first = categories.front();
  text += fmt::format("kpt_shape: [{}, 3]\nflip_idx: [{}]\nkpt_names:\n", first.keypoints.size(),
                      fmt::join(MirroredKeypoints(first), ", "));
  for (const Category& category : categories) {
    text += fmt::format("  {}: [{}]\n", category.id - 1, fmt::join(first.keypoints, ", "));
  }
  return text;
}

}  // namespace stillmap::labels
