#include "stillmap/sim/truth/true_detections.h"

namespace stillmap::sim {

Detections TrueDetections(const RenderScene& stage, const Image<Hit>& hits,
                          const ClassTable& classes) {
  constexpr int kFewestPixels = 30;
  Image<InstanceId> owners(hits.width(), hits.height());
  std::vector<std::pair<Eigen::AlignedBox2i, int>> extents(stage.experiment().scene.next_id);
  for (int y = 0; y < hits.height(); ++y) {
    for (int x = 0; x < hits.width(); ++x) {
      if (!hits(x, y).IsValid()) continue;
      const Part& part = stage.part(hits(x, y).part);
      owners(x, y) = part.instance - (part.mesh->is_clothing ? 1 : 0);
      auto& [box, pixels] = extents[owners(x, y)];
      box.extend(Eigen::Vector2i(x, y));
      ++pixels;
    }
  }
  Detections detections;
  for (InstanceId id = 1; id < stage.experiment().scene.next_id; ++id) {
    const auto& [box, pixels] = extents[id];
    if (pixels < kFewestPixels || IsStructure(classes.names()[classes[id]])) continue;
    const Eigen::Vector2i size = box.sizes().array() + 1;
    Detection found{classes[id],
                    1,
                    {box.min().cast<float>(), (box.min() + size).cast<float>()},
                    {size.x(), size.y()},
                    box.min()};
    for (int i = 0; i < found.mask.size(); ++i) {
      found.mask[i] =
          owners(box.min().x() + i % size.x(), box.min().y() + i / size.x()) == id ? 1 : 0;
    }
    detections.push_back(std::move(found));
  }
  std::ranges::stable_sort(detections, std::greater(),
                           [](const Detection& one) { return one.mask.size(); });
  return detections;
}

}  // namespace stillmap::sim
