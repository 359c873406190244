#pragma once

#include <functional>

#include "stillmap/dataset/plan.h"
#include "stillmap/labels/yolo.h"

namespace stillmap::dataset {

// With their folders. Keypoints are among them if the first class has some.
std::vector<std::pair<labels::YoloTask, std::filesystem::path>> YoloTasksOf(const Plan& plan);

// Writes one world's images, their YOLO labels and its record. False if it was stopped.
bool ExportWorld(const Plan& plan, int world, const std::function<bool()>& should_stop);

}  // namespace stillmap::dataset
