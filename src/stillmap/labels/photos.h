#pragma once

#include "stillmap/labels/label_set.h"

namespace stillmap::labels {

// Without sizes. Their ids are their names if all of those are different numbers, and else count
// from 1.
LabelSet PhotosOf(std::span<const std::filesystem::path> files_of_one_folder);
// Throws InputError if there are none.
LabelSet PhotosIn(const std::filesystem::path& folder);

// Nothing, and a fault, unless all of it can be decoded.
std::optional<Eigen::Array2i> SizeOfImage(const std::filesystem::path& path, Faults& faults);

}  // namespace stillmap::labels
