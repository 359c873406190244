#pragma once

#include "stillmap/core/detection.h"
#include "stillmap/nn/yolo_layout.h"

namespace stillmap {

// At most 100 detections, in the image's pixels.
Detections DecodeYolo(const YoloLayout& layout, std::span<const Tensor> outputs,
                      const Letterbox& letterbox, float min_score);

}  // namespace stillmap
