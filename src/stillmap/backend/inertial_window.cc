#include "stillmap/backend/inertial_window.h"

#include <map>
#include <set>

namespace stillmap {
namespace {

// How well a keyframe outside the window knows its state, and how little one within.
struct Certainty {
  double speed;          // m/s
  double gyroscope;      // rad/s
  double accelerometer;  // m/s^2
  double gravity_radians;
};
constexpr Certainty kFromOutside{0.05, 0.002, 0.05, 0.005};
constexpr Certainty kFromWithin{10, 0.02, 0.2, 0.1};

}  // namespace

InertialTerms InertialTermsOf(const Map& map, std::span<const KeyframeId> window,
                              const std::function<int(KeyframeId)>& camera_of) {
  const std::set<KeyframeId> within(window.begin(), window.end());
  std::set<KeyframeId> ends = within;
  for (const KeyframeId id : window) {
    if (const auto next = map.graph.keyframes().upper_bound(id);
        next != map.graph.keyframes().end()) {
      ends.insert(next->first);
    }
  }
  InertialTerms terms;
  terms.imu_from_camera = map.camera.camera_from_imu.Inverse();
  terms.gravity = terms.expected_gravity = GravityOf(map, window);
  terms.gravity_sigma_radians = kFromWithin.gravity_radians;
  const auto add_state = [&](KeyframeId id, const InertialState& state) {
    terms.states.push_back({camera_of(id), state.velocity, state.bias});
    return static_cast<int>(terms.states.size()) - 1;
  };
  KeyframeId last_end = -1;
  for (const KeyframeId id : ends) {
    const std::optional<Inertia>& own = map.graph.keyframe(id).inertia;
    if (!own || !own->preintegrated) continue;
    const auto& [before_id, before] = *std::prev(map.graph.keyframes().find(id));
    if (!before.inertia) continue;
    if (before_id != last_end) {
      const Certainty& known = within.contains(before_id) ? kFromWithin : kFromOutside;
      Vector9d sigma;
      sigma << Eigen::Vector3d::Constant(known.speed), Eigen::Vector3d::Constant(known.gyroscope),
          Eigen::Vector3d::Constant(known.accelerometer);
      const int first = add_state(before_id, before.inertia->state);
      terms.priors.push_back({first, terms.states[first].AsVector(), sigma});
      terms.gravity_sigma_radians = std::min(terms.gravity_sigma_radians, known.gravity_radians);
    }
    const int last = add_state(id, own->state);
    terms.spans.push_back({last - 1, last, *own->preintegrated});
    last_end = id;
  }
  return terms;
}

}  // namespace stillmap
