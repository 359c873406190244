#pragma once

#include "stillmap/sim/scenario/fields.h"

namespace stillmap::sim {

void DescribeDataset(Fields& fields, DatasetSpec& dataset);

}  // namespace stillmap::sim
