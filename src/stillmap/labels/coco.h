#pragma once

#include <set>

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

// Each entry has a line of its own.
std::string FormatCoco(const LabelSet& set, const std::string& description);
// Of the set's labels, with their scores, and the names of their categories and files.
std::string FormatCocoResults(const LabelSet& set);

}  // namespace stillmap::labels
