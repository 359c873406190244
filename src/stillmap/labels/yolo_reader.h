#pragma once

#include "stillmap/labels/faults.h"
#include "stillmap/labels/label_set.h"

namespace stillmap::labels {

// From a folder with images/ and labels/, or with a folder for the split in each. Its data.yaml
// names the classes, which are else COCO's 80. Every image is decoded, for its size.
LabelSet ReadYolo(const std::filesystem::path& folder, const std::string& split, Faults& faults);

}  // namespace stillmap::labels
