#pragma once

#include "stillmap/labels/label_set.h"

namespace stillmap::labels {

// From a folder with images/ and labels/, or with a folder for the split in each. Its data.yaml
// names the classes, which are else COCO's 80. Every image is decoded, for its size.
LabelSet ReadYolo(const std::filesystem::path& folder, const std::string& split, Faults& faults);

// YOLO keeps each in a data set of its own.
enum class YoloTask : std::uint8_t { kBoxes, kMasks, kKeypoints };

// Category ids count from 1, and keypoints are those of the first category.
std::string FormatYoloLabels(YoloTask task, std::span<const Category> categories,
                             const Photo& photo, std::span<const Label> labels);
std::string FormatYoloDescription(YoloTask task, std::span<const Category> categories);

}  // namespace stillmap::labels
