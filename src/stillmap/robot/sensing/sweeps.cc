#include "stillmap/robot/sensing/sweeps.h"

#include <algorithm>
#include <ranges>

namespace stillmap::robot {
namespace {

using std::chrono::milliseconds;

// Longer than people mostly pause, and so short that odometry has not drifted.
constexpr Time kSweepMemory = milliseconds(8000);
constexpr std::array kWitnessAges = {300, 600, 1000, 1500, 2000, 3000, 4500, 6000, 7500};
// A thin leg of a chair slips between beams, but not in every sweep of these ages.
constexpr Time kYoungestAlibi = milliseconds(600);
constexpr Time kOldestAlibi = milliseconds(2000);
constexpr double kAlibiMetres = 0.06;
constexpr double kBesideMetres = 0.1;
constexpr double kBeyondMetres = 0.2;

}  // namespace

Sweep::Sweep(Time time, const Vector3d& origin, std::vector<Vector3d> points)
    : time_(time), origin_(origin), points_(std::move(points)) {
  for (const Vector3d& point : points_) {
    const Vector3d way = point - origin;
    float& nearest =
        nearest_[static_cast<int>((BearingOf(way) / kFullTurn + 1) * kSectors) % kSectors];
    const auto range = static_cast<float>(way.head<2>().norm());
    if (nearest == 0 || range < nearest) nearest = range;
  }
}

// Gives how far beyond the point each ends.
template <typename Visit>
void Sweep::ForEachBeam(const Vector3d& point, double reach, const Visit& visit) const {
  const Vector3d way = point - origin_;
  const double range = way.head<2>().norm();
  const double middle = (BearingOf(way) / kFullTurn + 2) * kSectors;
  const double span = 1 + reach / std::max(range, reach) / kFullTurn * kSectors;
  for (auto sector = static_cast<int>(middle - span); sector <= middle + span; ++sector) {
    if (const float nearest = nearest_[sector % kSectors]; nearest > 0) visit(nearest - range);
  }
}

bool Sweep::SeesPast(const Vector3d& point, double reach) const {
  std::optional<double> least;
  ForEachBeam(point, reach,
              [&](double beyond) { least = std::min(least.value_or(beyond), beyond); });
  return least.value_or(0) > kBeyondMetres;
}

bool Sweep::Meets(const Vector3d& point, double reach) const {
  bool meets = false;
  ForEachBeam(point, reach, [&](double beyond) { meets = meets || std::abs(beyond) < reach; });
  return meets;
}

void Sweeps::Add(Sweep sweep) {
  sweeps_.push_back(std::move(sweep));
  while (latest().time() - sweeps_.front().time() > kSweepMemory) sweeps_.pop_front();
}

std::vector<Intruder> Sweeps::Intruders() const {
  constexpr double kFarthestMetres = 6;
  const auto aged = [&](Time age) {
    return std::ranges::lower_bound(sweeps_, latest().time() - age, {}, &Sweep::time);
  };
  std::vector<const Sweep*> witnesses;
  witnesses.reserve(kWitnessAges.size());
  for (const int age : kWitnessAges) witnesses.push_back(&*aged(milliseconds(age)));
  const std::ranges::subrange alibis(aged(kOldestAlibi), aged(kYoungestAlibi));

  std::vector<Intruder> intruders;
  for (const Vector3d& point : latest().points()) {
    const auto saw_past = [&](const Sweep* sweep) { return sweep->SeesPast(point, kBesideMetres); };
    const auto met = [&](const Sweep& sweep) { return sweep.Meets(point, kAlibiMetres); };
    if ((point - latest().origin()).norm() < kFarthestMetres &&
        std::ranges::any_of(witnesses, saw_past)) {
      intruders.push_back({point, std::ranges::none_of(alibis, met)});
    }
  }
  return intruders;
}

bool Sweeps::IsVacant(const Vector3d& point) const {
  constexpr int kSweeps = 5;
  constexpr double kNearMetres = 0.2;
  return std::ssize(sweeps_) >= kSweeps &&
         std::ranges::all_of(
             sweeps_ | std::views::reverse | std::views::take(kSweeps), [&](const Sweep& sweep) {
               return sweep.SeesPast(point, kBesideMetres) && !sweep.Meets(point, kNearMetres);
             });
}

}  // namespace stillmap::robot
