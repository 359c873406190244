#pragma once

#include "stillmap/labels/faults.h"
#include "stillmap/labels/label_set.h"

namespace stillmap::labels {

// Both throw InputError for a file that is not of its kind, and leave out the entries that they add
// to the faults.

// It does not look for the images.
LabelSet ReadCoco(const std::filesystem::path& path, Faults& faults);
// A result that names its category is matched by that name, and dropped if the set has none such.
std::vector<Label> ReadCocoResults(const std::filesystem::path& path, const LabelSet& set,
                                   Faults& faults);

}  // namespace stillmap::labels
