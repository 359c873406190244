#pragma once

#include "stillmap/dataset/plan.h"
#include "stillmap/labels/label_set.h"

namespace stillmap::dataset {

struct SplitSummary {
  std::string name;
  int worlds = 0;
  std::size_t images = 0;
  std::size_t crops = 0;
  std::size_t labels = 0;
};

// Once all worlds are there: writes the COCO files, YOLO's descriptions and the contact sheet.
std::vector<SplitSummary> Assemble(const Plan& plan);

}  // namespace stillmap::dataset
