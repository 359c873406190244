#pragma once

#include "stillmap/labels/label_set.h"

namespace stillmap::dataset {

// Images from all over the set, with their labels. Beside each is a close look at one of those.
ColourImage ContactSheetOf(const labels::LabelSet& set);

}  // namespace stillmap::dataset
