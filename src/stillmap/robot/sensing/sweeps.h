#pragma once

#include <array>
#include <deque>
#include <vector>

#include "stillmap/robot/state.h"

namespace stillmap::robot {

// One turn of a 2D scanner, in `odom`.
class Sweep {
 public:
  Sweep(Time time, const Vector3d& origin, std::vector<Vector3d> points);

  Time time() const { return time_; }
  const Vector3d& origin() const { return origin_; }
  const std::vector<Vector3d>& points() const { return points_; }

  // The beams that pass within `reach` of the point all end well beyond it.
  bool SeesPast(const Vector3d& point, double reach) const;
  // One of them ends within about that.
  bool Meets(const Vector3d& point, double reach) const;

 private:
  static constexpr int kSectors = 360;

  template <typename Visit>
  void ForEachBeam(const Vector3d& point, double reach, const Visit& visit) const;

  Time time_;
  Vector3d origin_;
  std::vector<Vector3d> points_;
  std::array<float, kSectors> nearest_{};  // 0 without a return.
};

// A return that may be of a mover.
struct Intruder {
  Vector3d position;
  bool is_fresh = false;  // It was not there a moment ago.
};

// The sweeps of the last seconds, which tell what has come and what has gone.
class Sweeps {
 public:
  void Add(Sweep sweep);

  bool empty() const { return sweeps_.empty(); }
  const Sweep& latest() const { return sweeps_.back(); }

  // The latest returns that lie where an earlier sweep saw through.
  std::vector<Intruder> Intruders() const;
  // For half a second, every sweep has seen past the point, and met nothing near it.
  bool IsVacant(const Vector3d& point) const;

 private:
  std::deque<Sweep> sweeps_;
};

}  // namespace stillmap::robot
