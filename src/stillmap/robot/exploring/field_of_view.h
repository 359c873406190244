#pragma once

#include "stillmap/robot/description.h"
#include "stillmap/robot/state.h"

namespace stillmap::robot {

// Of the camera, against the head.
struct FieldOfView {
  explicit FieldOfView(const Description& robot);

  double bearing;  // Of its middle.
  double width;
  double lowest;  // Elevations.
  double highest;
  double height;  // Over the base's origin.
};

// How much there is to see in each degree round a place.
class GainByHeading {
 public:
  static constexpr int kSectors = 360;

  struct View {
    double heading = 0;
    double worth = 0;
  };

  explicit GainByHeading(const FieldOfView& view) : view_(view) {}

  static double BearingOfSector(int sector) { return (sector + 0.5) * kFullTurn / kSectors; }
  void Add(double bearing, double worth) { sectors_[SectorOf(bearing)] += worth; }

  double WorthAt(double heading) const;
  // Of views that are about as good, the one that is nearest to `preferred`.
  View Best(double preferred) const;

 private:
  static int SectorOf(double bearing);
  int Width() const;

  FieldOfView view_;
  std::array<double, kSectors> sectors_{};
};

}  // namespace stillmap::robot
