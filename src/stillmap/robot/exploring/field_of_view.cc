#include "stillmap/robot/exploring/field_of_view.h"

namespace stillmap::robot {

FieldOfView::FieldOfView(const Description& robot) {
  const Camera& camera = robot.camera_unit.camera;
  const Pose& head_from_camera = robot.camera.carrier_from_sensor;
  const auto ray = [&](double across, double down) -> Vector3d {
    return camera.RayOf({across * camera.width() - 0.5, down * camera.height() - 0.5})
        .homogeneous()
        .normalized();
  };
  bearing = BearingOf(head_from_camera.rotation * ray(0.5, 0.5));
  // By the camera's roll, either side of the image may be the level one.
  const bool is_upright =
      std::abs(head_from_camera.rotation(2, 0)) < std::abs(head_from_camera.rotation(2, 1));
  const double across = std::acos(ray(0, 0.5).dot(ray(1, 0.5)));
  const double down = std::acos(ray(0.5, 0).dot(ray(0.5, 1)));
  const double elevation = std::asin((head_from_camera.rotation * ray(0.5, 0.5)).z());
  width = is_upright ? across : down;
  lowest = elevation - (is_upright ? down : across) / 2;
  highest = 2 * elevation - lowest;
  height = robot.pan_axis.z() + head_from_camera.translation.z();
}

int GainByHeading::SectorOf(double bearing) {
  const double turns = bearing / kFullTurn;
  return static_cast<int>((turns - std::floor(turns)) * kSectors) % kSectors;
}

int GainByHeading::Width() const {
  return std::max(1, static_cast<int>(std::lround(view_.width / kFullTurn * kSectors)));
}

double GainByHeading::WorthAt(double heading) const {
  const int first = SectorOf(heading + view_.bearing - view_.width / 2);
  double worth = 0;
  for (int i = 0; i < Width(); ++i) worth += sectors_[(first + i) % kSectors];
  return worth;
}

GainByHeading::View GainByHeading::Best(double preferred) const {
  // What a radian of turning costs, as a share of a view's worth.
  constexpr double kTurnShare = 0.02;
  View best{preferred, WorthAt(preferred)};
  double most = best.worth;
  double worth = 0;
  for (int i = 0; i < Width(); ++i) worth += sectors_[i];
  for (int first = 0; first < kSectors; ++first) {
    const double heading = BearingOfSector(first) + view_.width / 2 - view_.bearing;
    const double net = worth * (1 - kTurnShare * std::abs(TurnBetween(preferred, heading)));
    if (net > most + 1e-9) {
      most = net;
      best = {heading, worth};
    }
    worth += sectors_[(first + Width()) % kSectors] - sectors_[first];
  }
  return best;
}

}  // namespace stillmap::robot
