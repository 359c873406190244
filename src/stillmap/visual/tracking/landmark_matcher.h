#pragma once

#include <array>
#include <span>
#include <vector>

#include "stillmap/imaging/view.h"
#include "stillmap/map/map.h"
#include "stillmap/optim/pose_solver.h"
#include "stillmap/visual/tracking/buckets.h"
#include "stillmap/visual/tracking/observer.h"

namespace stillmap {

struct Match {
  LandmarkId landmark = 0;
  Eigen::Vector2d pixel;
  float motion = 0;  // The probability of motion there.
  bool inlier = false;
  // As measured. That of its correspondence also allows for doubt about the landmark's distance.
  Observation observation{};
};

struct Miss {
  LandmarkId landmark = 0;
  bool seen_through = false;
  Eigen::Vector2d pixel;  // Where it should have been.
};

// What came of looking for the local map in a view.
struct Matches {
  std::vector<Match> found;
  std::vector<Correspondence> correspondences;  // One for each of `found`.
  std::vector<Miss> missed;                     // Those that nothing hid.

  void Clear() {
    found.clear();
    correspondences.clear();
    missed.clear();
  }
};

// Finds landmarks by aligning patches of their anchor keyframes. As the anchors stay the same from
// frame to frame, errors do not add up.
class LandmarkMatcher {
 public:
  LandmarkMatcher(const Grid& grid, bool skips_masked);

  // The pose must place landmarks within about ten pixels.
  void Find(const Map& map, std::span<const KeyframeId> keyframes, const View& view,
            const Observer& observer, const Shot& shot);
  Matches& matches() { return matches_; }
  const Matches& matches() const { return matches_; }

 private:
  struct Candidate {
    LandmarkId landmark = -1;
    float merit = 0;
    bool seen_through = false;
    Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
  };
  static constexpr int kTriesPerBucket = 2;

  void Nominate(const Map& map, LandmarkId id, const View& view, const Shot& shot);
  bool Search(const Map& map, const Candidate& candidate, const View& view,
              const Observer& observer, const Shot& shot);

  const Grid& grid_;
  bool skips_masked_;
  Buckets buckets_;
  std::vector<std::array<Candidate, kTriesPerBucket>> candidates_;
  std::vector<bool> was_nominated_;
  Matches matches_;
};

}  // namespace stillmap
