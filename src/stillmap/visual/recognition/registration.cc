#include "stillmap/visual/recognition/registration.h"

#include <algorithm>
#include <random>
#include <vector>

#include "stillmap/optim/pose_solver.h"
#include "stillmap/visual/recognition/hamming_kernels.h"

namespace stillmap {
namespace {

constexpr int kMaxPairDistance = 70;
constexpr std::size_t kMaxPairs = 160;
constexpr int kMinAgreeingPairs = 6;
constexpr int kSeedPairs = 60;
constexpr int kTriesPerSeed = 6;
// Closer points fix a direction too poorly.
constexpr float kMinSpanMetres = 0.15F;
constexpr double kRaySigma = 0.006;
constexpr double kInverseDepthSigma = 0.02;

struct Pair {
  int distance;
  Eigen::Vector3f query;
  Eigen::Vector3f reference;

  float Tolerance() const { return 0.015F + 0.015F * std::max(query.z(), reference.z()); }
};

// Each is the other's nearest. The most alike come first.
std::vector<Pair> PairUp(std::span<const Feature> query, std::span<const Feature> reference) {
  std::vector<Descriptor> descriptors;
  descriptors.reserve(reference.size());
  for (const Feature& feature : reference) descriptors.push_back(feature.descriptor);
  std::vector<int> distances(reference.size());
  std::vector<Pair> pairs(reference.size(), {kMaxPairDistance, {0, 0, 0}, {0, 0, 0}});
  for (const Feature& feature : query) {
    HammingDistances(feature.descriptor, descriptors.data(), descriptors.size(), distances.data());
    const auto nearest = std::ranges::min_element(distances) - distances.begin();
    if (distances[nearest] < pairs[nearest].distance) {
      pairs[nearest] = {distances[nearest], feature.point, reference[nearest].point};
    }
  }
  std::erase_if(pairs, [](const Pair& pair) { return pair.distance == kMaxPairDistance; });
  std::ranges::stable_sort(pairs, {}, &Pair::distance);
  if (pairs.size() > kMaxPairs) pairs.erase(pairs.begin() + kMaxPairs, pairs.end());
  return pairs;
}

// A rigid motion keeps distances.
bool AreCompatible(const Pair& a, const Pair& b) {
  const float span = (a.query - b.query).norm();
  return span > kMinSpanMetres &&
         std::abs(span - (a.reference - b.reference).norm()) < (a.Tolerance() + b.Tolerance()) / 2;
}

// The frame that three points span, about their middle.
Pose FrameOf(const Eigen::Vector3f& a, const Eigen::Vector3f& b, const Eigen::Vector3f& c) {
  Pose frame{.translation = (a + b + c).cast<double>() / 3};
  frame.rotation.col(0) = (b - a).cast<double>().normalized();
  frame.rotation.col(2) = (b - a).cross(c - a).cast<double>().normalized();
  frame.rotation.col(1) = frame.rotation.col(2).cross(frame.rotation.col(0));
  return frame;
}

bool Fits(const Pair& pair, const Pose& pose) {
  return (pose * pair.reference.cast<double>() - pair.query.cast<double>()).norm() <
         1.5 * pair.Tolerance();
}

Registration Count(std::span<const Pair> pairs, const Pose& pose) {
  const auto fits = [&](const Pair& pair) { return Fits(pair, pose); };
  return {pose, static_cast<int>(std::ranges::count_if(pairs, fits))};
}

Registration Polish(std::span<const Pair> pairs, const Pose& pose) {
  std::vector<Correspondence> fitting;
  for (const Pair& pair : pairs) {
    if (!Fits(pair, pose)) continue;
    const Eigen::Vector3d seen = pair.query.cast<double>();
    fitting.push_back({pair.reference.cast<double>(),
                       {Eigen::Vector3d(seen.x(), seen.y(), 1) / seen.z(),
                        Eigen::Matrix2d::Identity() / kRaySigma, 1 / kInverseDepthSigma}});
  }
  return Count(pairs, RefineShot(fitting, {{pose}}, {pose}).camera_from_world);
}

}  // namespace

// Drawing triples blindly would need thousands of tries when one pair in ten is right. So each of
// the best pairs is tried with partners that keep their distance from it.
std::optional<Registration> Register(std::span<const Feature> query,
                                     std::span<const Feature> reference) {
  if (reference.empty()) return std::nullopt;
  const std::vector<Pair> pairs = PairUp(query, reference);
  std::minstd_rand random;
  Registration best;
  std::vector<const Pair*> partners;
  for (const Pair& a : std::span(pairs).first(std::min<std::size_t>(kSeedPairs, pairs.size()))) {
    partners.clear();
    for (const Pair& other : pairs) {
      if (AreCompatible(a, other)) partners.push_back(&other);
    }
    if (static_cast<int>(partners.size()) < std::max(best.inliers / 2, 3)) continue;
    for (int draw = 0, tries = 0; draw < 10 * kTriesPerSeed && tries < kTriesPerSeed; ++draw) {
      const Pair& b = *partners[random() % partners.size()];
      const Pair& c = *partners[random() % partners.size()];
      if (!AreCompatible(b, c)) continue;
      ++tries;
      const Registration candidate =
          Count(pairs, FrameOf(a.query, b.query, c.query) *
                           FrameOf(a.reference, b.reference, c.reference).Inverse());
      if (candidate.inliers > best.inliers) best = candidate;
    }
  }
  if (best.inliers < kMinAgreeingPairs) return std::nullopt;
  return Polish(pairs, Polish(pairs, best.query_from_reference).query_from_reference);
}

std::optional<Registration> RegisterRays(std::span<const Feature> query,
                                         std::span<const Feature> reference) {
  constexpr int kRounds = 4;
  if (reference.empty()) return std::nullopt;
  std::vector<Correspondence> rays;
  for (const Pair& pair : PairUp(query, reference)) {
    const Eigen::Vector3d seen = pair.query.cast<double>();
    const double likeness = 1 - pair.distance / double{kMaxPairDistance};
    rays.push_back({pair.reference.cast<double>(),
                    {Eigen::Vector3d(seen.x(), seen.y(), 1) / seen.z(),
                     Eigen::Matrix2d::Identity() / kRaySigma},
                    1,
                    likeness * likeness});
  }
  Shot shot;
  const auto count = [&] {
    return static_cast<int>(
        std::ranges::count_if(rays, [&](const auto& ray) { return Agrees(ray, shot); }));
  };
  // Each round draws other samples, as they are seeded by the number of pairs.
  for (int round = 0; round < kRounds && std::ssize(rays) >= kMinTellingPairs; ++round) {
    shot = FindConsensusShot(rays, {}, shot);
    if (2 * count() > std::ssize(rays)) break;
    rays.pop_back();
  }
  if (count() < kMinTellingPairs) return std::nullopt;
  return Registration{shot.camera_from_world, count()};
}

}  // namespace stillmap
