#pragma once

#include "stillmap/lidar/options.h"
#include "stillmap/lidar/panes.h"
#include "stillmap/lidar/point_class.h"

namespace stillmap::lidar {

// What glass mirrors comes back weak, but so do dark things, and ground that a beam grazes. Marks
// the weak returns that the filter does not spare. Only the geometric one looks at the `panes`.
void MarkReflections(const PlacedScan& scan, IntensityFilter filter, std::span<const Pane> panes,
                     std::span<PointClass> classes);

}  // namespace stillmap::lidar
