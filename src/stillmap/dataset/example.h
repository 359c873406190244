#pragma once

#include "stillmap/labels/label_set.h"
#include "stillmap/sim/scene/random.h"

namespace stillmap::dataset {

// An image, and all that its labels are made of.
struct Example {
  struct Thing {
    std::int64_t category = 0;
    std::vector<labels::Keypoint>
        keypoints{};  // Hidden, unless there is none or it is behind the camera.
  };

  ColourImage image;
  Image<std::uint16_t> owners;  // 0, or a thing's index and 1.
  std::vector<Thing> things;
};

std::vector<labels::Label> LabelsOf(const Example& example, std::int64_t photo);

// ZebraPose's crop-and-scale: the surroundings of one large thing, enlarged to the whole image.
// Nothing if none is large enough.
std::optional<Example> Enlarged(const Example& example, sim::Random& random);

}  // namespace stillmap::dataset
