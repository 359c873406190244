#pragma once

#include "stillmap/labels/label_set.h"

namespace stillmap::labels {

enum class ImageUse : std::uint8_t { kNone, kChecked };

// A COCO file, or a folder with annotations/ or labels/.
bool IsLabelSet(const std::filesystem::path& path);

// `split` is "train" or "val", and counts where a folder has them. Throws an InputError that lists
// the faults by file.
LabelSet ReadLabelSet(const std::filesystem::path& path, const std::string& split, ImageUse use);

}  // namespace stillmap::labels
