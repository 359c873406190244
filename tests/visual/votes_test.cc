#include "stillmap/visual/votes.h"

#include <vector>

#include "support/checks.h"
#include "support/random.h"

namespace stillmap::test {
namespace {

TEST(Votes, AFewPointsAcrossTheRoomOutvoteManyOnAShirt) {
  Random random;
  std::vector<Correspondence> correspondences;
  for (int i = 0; i < 330; ++i) {
    const Eigen::Vector3d point =
        i < 30 ? random.VisiblePoint(2.5, 4)
               : Eigen::Vector3d(random.Vector(0.25) + Eigen::Vector3d::UnitZ());
    correspondences.push_back({point, {Eigen::Vector3d(0, 0, 1 / point.z())}});
  }
  ShareVotesByExtent(correspondences);
  double room_lead = 0;
  for (int i = 0; i < 330; ++i) {
    room_lead += i < 30 ? correspondences[i].vote : -correspondences[i].vote;
  }
  EXPECT_GT(room_lead, 0);
}

}  // namespace
}  // namespace stillmap::test
