#include "stillmap/robot/exploring/lookout.h"

#include "stillmap/robot/space/depth_thumbnail.h"

namespace stillmap::robot {
namespace {

constexpr int kElevations = 7;
// In space, rays are so many sectors apart.
constexpr int kSectorsPerSpatialRay = 4;

// By Odds.
using Worths = std::array<double, 256>;

Worths WorthsFor(Utility utility, double metres_to_goal) {
  constexpr double kLeastShare = 0.2;
  const double known_share = std::clamp(kLeastShare * metres_to_goal, kLeastShare, 1 - kLeastShare);
  Worths worths{};
  for (Odds odds = kFreest; odds <= kFirmest; ++odds) {
    // The clamp leaves some entropy that no look removes.
    double worth = EntropyOf(odds) - EntropyOf(IsObstacle(odds) ? kFirmest : kFreest);
    if (utility == Utility::kDistanceWeighted) worth *= odds == 0 ? 1 - known_share : known_share;
    if (utility != Utility::kEntropy && IsObstacle(odds)) worth += 1;
    worths[static_cast<std::uint8_t>(odds)] = worth;
  }
  return worths;
}

bool IsHidden(const OddsField& voxels, const Vector3d& eye, const Vector3d& feature) {
  // The feature's own surface does not hide it.
  constexpr double kOwnMetres = 0.25;
  const Lattice& lattice = voxels.lattice;
  const double side = lattice.cell_metres.x();
  const Vector3d step = side * (feature - eye).normalized();
  for (int i = 1; i * side < (feature - eye).norm() - kOwnMetres; ++i) {
    Vector3i voxel = lattice.CellOf(eye + i * step);
    // What reaches the highest layer is taken to be a wall.
    voxel.z() = std::min(voxel.z(), lattice.Bounds().max().z());
    if (IsObstacle(voxels.At(voxel))) return true;
  }
  return false;
}

}  // namespace

Lookout::Lookout(const OddsField& space, const FieldOfView& view, Utility utility)
    : space_(space), view_(view), utility_(utility), claims_(space.values.size()) {
  if (space.lattice.IsFlat()) elevations_ = {0};
  for (int i = 0; i < kElevations && !space.lattice.IsFlat(); ++i) {
    elevations_.push_back(std::lerp(view.lowest, view.highest, (i + 0.5) / kElevations));
  }
}

template <typename Visit>
void Lookout::Cast(const Vector3d& place, double bearing, const Visit& visit) const {
  const Lattice& lattice = space_.lattice;
  const double side = lattice.cell_metres.x();
  const auto steps = static_cast<int>(kSightMetres / side);
  const double slice = (view_.highest - view_.lowest) / kElevations;
  for (const double elevation : elevations_) {
    const double level = std::cos(elevation);
    const Vector3d step =
        side * Vector3d(level * std::cos(bearing), level * std::sin(bearing), std::sin(elevation));
    for (int i = 1; i <= steps; ++i) {
      const Vector3i cell = lattice.CellOf(place + i * step);
      const int index = lattice.Contains(cell) ? lattice.IndexOf(cell) : -1;
      const double range = i * side;
      visit(index, side * range * (lattice.IsFlat() ? 1 : range * level * slice));
      if (index >= 0 && IsObstacle(space_.values[index])) break;
    }
  }
}

GainByHeading Lookout::From(const Vector3d& place, const Vector3d& goal) const {
  const Worths worths = WorthsFor(utility_, (goal - place).norm());
  const int stride = space_.lattice.IsFlat() ? 1 : kSectorsPerSpatialRay;
  GainByHeading panorama(view_);
  for (int sector = 0; sector < GainByHeading::kSectors; sector += stride) {
    double sum = 0;
    Cast(place, GainByHeading::BearingOfSector(sector + stride / 2),
         [&](int index, double measure) {
           if (index >= 0 && claims_[index] == claim_) return;
           sum += measure * worths[index < 0 ? 0 : static_cast<std::uint8_t>(space_.values[index])];
         });
    for (int i = 0; i < stride; ++i) {
      panorama.Add(GainByHeading::BearingOfSector(sector + i),
                   sum * kFullTurn / GainByHeading::kSectors);
    }
  }
  return panorama;
}

void Lookout::Claim(const Vector3d& place, double heading) {
  const Lattice& lattice = space_.lattice;
  // So dense that they miss few cells at their ends.
  const double spacing = 0.7 * lattice.cell_metres.x() / kSightMetres;
  // A ray in space stands for a slice of many layers.
  const int layers = lattice.IsFlat() ? 0 : 2;
  for (int ray = 0; ray * spacing <= view_.width; ++ray) {
    Cast(place, heading + view_.bearing - view_.width / 2 + ray * spacing, [&](int index, double) {
      if (index < 0) return;
      const int layer = index % lattice.size.z();
      const int first = index - std::min(layer, layers);
      const int last = index + std::min(lattice.size.z() - 1 - layer, layers);
      std::fill(claims_.begin() + first, claims_.begin() + last + 1, claim_);
    });
  }
}

double HeadingForFeatures(const OddsField& voxels, const FieldOfView& view, const Vector3d& place,
                          std::span<const Vector3d> features, double preferred) {
  const Vector3d eye = place + view.height * Vector3d::UnitZ();
  GainByHeading panorama(view);
  for (const Vector3d& feature : features) {
    const Vector3d way = feature - eye;
    const double elevation = std::atan2(way.z(), way.head<2>().norm());
    if (way.norm() < kSightMetres && elevation > view.lowest && elevation < view.highest &&
        !IsHidden(voxels, eye, feature)) {
      panorama.Add(BearingOf(way), 1);
    }
  }
  return panorama.Best(preferred).heading;
}

}  // namespace stillmap::robot
