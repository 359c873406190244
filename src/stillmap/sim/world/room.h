#pragma once

#include <array>
#include <optional>
#include <vector>

#include "stillmap/sim/world/site.h"

namespace stillmap::sim {

enum class OpeningKind : std::uint8_t { kDoor, kWindow, kGlassWall };

struct Opening {
  OpeningKind kind = OpeningKind::kDoor;
  int side = 0;  // The wall that faces the direction side x 90 degrees, into the room.
  Vector2f centre;
  float width = 0;
  // Of the two rooms that share an opening, one makes the frame and the pane.
  bool is_owned = true;
};

// A rectangular room, which builds its own half of each wall and keeps track of its free space.
class Room {
 public:
  struct Spot {
    Transform world_from_object;
    AlignedBox3f bounds;  // In the object's frame.
  };

  // `plot` reaches to the middle of the walls.
  Room(const Site& site, const AlignedBox2f& plot, float height, std::vector<Opening> openings);

  void Build(const Material& floor, const std::array<Material, 4>& walls, Random& random);
  void Light(float spacing, float intensity, Random& random);

  // Keeps things off a part of the floor.
  void Reserve(const AlignedBox2f& area) { taken_.push_back(area); }

  // Each adds the prop if it finds room.
  std::optional<Spot> AgainstWall(Prop prop, Random& random);
  std::optional<Spot> InTheOpen(Prop prop, float margin, Random& random);
  std::optional<Spot> Beside(const Spot& other, Prop prop, const Vector2f& offset, float yaw);
  void OnTop(const Spot& other, Prop prop, float across, Random& random);
  void OnWall(Prop prop, float lowest, Random& random);
  void Underfoot(Prop prop, Random& random);

  float Area() const { return inside_.volume(); }

 private:
  // Has x into the room, and its origin at the foot of the wall's middle.
  Transform WallFrame(int side) const;
  float WallLength(int side) const { return inside_.sizes()[1 - side % 2]; }
  void BuildWall(int side, const Material& material, const Material& trim);
  bool IsFreeOnWall(const AlignedBox3f& box) const;
  std::optional<Spot> TryAt(Prop& prop, const Transform& pose, float margin);

  const Site& site_;
  AlignedBox2f plot_;
  AlignedBox2f inside_;
  float height_;
  std::vector<Opening> openings_;
  std::vector<AlignedBox2f> taken_;
  std::vector<AlignedBox3f> covering_walls_;
};

}  // namespace stillmap::sim
