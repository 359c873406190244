#pragma once

#include "stillmap/sim/scenario/fields.h"

namespace stillmap::sim {

// Every key of a scenario, with its unit and limits.
void Describe(Fields& fields, Scenario& scenario);

void DescribeDataset(Fields& fields, DatasetSpec& dataset);

}  // namespace stillmap::sim
