#pragma once

#include "stillmap/labels/label_set.h"

namespace stillmap::labels {

// Each entry has a line of its own.
std::string FormatCoco(const LabelSet& set, const std::string& description);
// Of the set's labels, with their scores, and the names of their categories and files.
std::string FormatCocoResults(const LabelSet& set);

}  // namespace stillmap::labels
