#include "stillmap/ros/frame_queue.h"

#include <gtest/gtest.h>

#include <random>

namespace stillmap::ros {
namespace {

using std::chrono::milliseconds;

Received StampedAt(Time stamp) { return {stamp, "camera", MessageKind::kImage, ""}; }

TEST(FrameQueue, PairsAsASearchOfAllStampsWouldWhicheverStreamLags) {
  constexpr int kCount = 200;
  for (unsigned seed = 0; seed < 20; ++seed) {
    std::mt19937 random(seed);
    const auto jitter = [&] { return std::chrono::microseconds(random() % 2000); };
    const Time offset = milliseconds(random() % 33);
    const int lag = static_cast<int>(random() % 13) - 6;
    std::vector<Time> images;
    std::vector<Time> depths;
    for (int i = 0; i < kCount; ++i) {
      images.emplace_back(milliseconds(33 * i) + jitter());
      depths.emplace_back(milliseconds(33 * i) + offset + jitter());
    }
    FrameQueue queue(kCount, milliseconds(20));
    for (int i = -6; i < kCount + 6; ++i) {
      if (i >= 0 && i < kCount) queue.AddLead(StampedAt(images[i]));
      if (i + lag >= 0 && i + lag < kCount) queue.AddPartner(StampedAt(depths[i + lag]));
    }
    int taken = 0;
    for (; !queue.empty(); ++taken) {
      const auto [image, depth] = queue.Take();
      EXPECT_EQ(depth->stamp, depths[NearestTime(depths, image->stamp)]) << seed;
    }
    EXPECT_GE(taken, kCount - 2) << seed;
  }
}

TEST(FrameQueue, APartnerOfTheSameStampNeedsNoWait) {
  FrameQueue queue(5, milliseconds(20));
  queue.AddLead(StampedAt(milliseconds(7)));
  EXPECT_TRUE(queue.empty());
  queue.AddPartner(StampedAt(milliseconds(7)));
  EXPECT_FALSE(queue.empty());
}

TEST(FrameQueue, KeepsOnlyTheNewestAndCountsTheRest) {
  FrameQueue alone(3, std::nullopt);
  FrameQueue waiting(3, milliseconds(20));
  for (int i = 0; i < 100; ++i) {
    alone.AddLead(StampedAt(milliseconds(33 * i)));
    waiting.AddLead(StampedAt(milliseconds(33 * i)));
  }
  EXPECT_EQ(alone.dropped(), 97);
  EXPECT_EQ(alone.Take().lead->stamp, milliseconds(33 * 97));
  EXPECT_EQ(waiting.unpaired(), 85);
  waiting.AddPartner(StampedAt(std::chrono::seconds(50)));
  EXPECT_EQ(waiting.unpaired(), 100);
  EXPECT_TRUE(waiting.empty());
}

}  // namespace
}  // namespace stillmap::ros
