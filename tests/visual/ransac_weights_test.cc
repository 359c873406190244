#include "stillmap/visual/tracking/ransac_weights.h"

#include <vector>

#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

TEST(RansacWeights, AFewPointsAcrossTheRoomOutvoteManyOnAShirt) {
  Random random;
  std::vector<Correspondence> correspondences;
  for (int i = 0; i < 330; ++i) {
    const Eigen::Vector3d point =
        i < 30 ? random.VisiblePoint(2.5, 4)
               : Eigen::Vector3d(random.Vector(0.25) + Eigen::Vector3d::UnitZ());
    correspondences.push_back({point, {Eigen::Vector3d(0, 0, 1 / point.z())}});
  }
  WeighByExtent(correspondences);
  double room_lead = 0;
  for (int i = 0; i < 330; ++i) {
    room_lead += i < 30 ? correspondences[i].ransac_weight : -correspondences[i].ransac_weight;
  }
  EXPECT_GT(room_lead, 0);
}

}  // namespace
}  // namespace stillmap::test
