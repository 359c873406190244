#include "stillmap/places/ranking/evidence.h"

#include "stillmap/core/class_uses.h"

namespace stillmap::places {

QueryEvidence EvidenceOf(const Impression& impression, std::span<const Thing> things,
                         const Graph& graph) {
  constexpr float kLeastDeviation = 0.03F;
  constexpr float kLeastLikeness = 0.01F;
  const Eigen::VectorXf descriptor = graph.projection.Apply(graph.pooling.Pool(impression.maps));
  QueryEvidence evidence{graph.descriptors.transpose() * descriptor};
  const Eigen::ArrayXf centred = evidence.similarity.array() - evidence.similarity.mean();
  evidence.standing = centred / std::max(std::sqrt(centred.square().mean()), kLeastDeviation);

  evidence.likeness.setZero(std::ssize(graph.objects));
  for (int index = 0; const GraphObject& object : graph.objects) {
    float& likeness = evidence.likeness[index++];
    for (const Thing& thing : things) {
      if (!IsSameName(thing.class_name, object.class_name)) continue;
      likeness = std::max({likeness, thing.look.dot(object.look), kLeastLikeness});
    }
  }
  return evidence;
}

}  // namespace stillmap::places
