#pragma once

#include <set>

#include "stillmap/labels/faults.h"
#include "stillmap/labels/label_set.h"

namespace stillmap::labels {

// Both throw InputError for a file that is not of its kind, and leave out the entries that they add
// to the faults.

// It does not look for the images.
LabelSet ReadCoco(const std::filesystem::path& path, Faults& faults);

struct CocoResults {
  std::vector<Label> labels;
  // The names or ids of the categories that the set lacks. Their results are left out.
  std::set<std::string> strange_categories;
};

// A result that names its category is matched by that name, in which case does not count.
CocoResults ReadCocoResults(const std::filesystem::path& path, const LabelSet& set, Faults& faults);

}  // namespace stillmap::labels
