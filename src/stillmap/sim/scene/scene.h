#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "stillmap/sim/scene/model.h"

// A scene is plain data, so that it can be stored and shown again by any later release.
namespace stillmap::sim {

// Marks a thing's pixels; 0 is nothing. Each thing owns two: the next one marks its clothes.
using InstanceId = std::uint16_t;

struct Identity {
  InstanceId id = 0;
  std::string class_name;
  std::string group;  // The entry of the scenario that made it; empty for the world's own things.
};

struct Object {
  Identity identity;
  Transform world_from_object = Transform::Identity();
  std::vector<Mesh> meshes;  // In world coordinates.
};

struct Lamp {
  Vector3f position;
  Colour intensity;  // What a white surface shows when it faces the lamp from one metre.
  float reach = 7;   // Its light fades to nothing at this distance.
};

struct World {
  static constexpr std::size_t kMaxLamps = 63;

  std::vector<Object> objects;
  std::vector<Lamp> lamps;
  bool is_indoors = true;
  AlignedBox3f limits;                     // Where robots and movers may be. The floor is z = 0.
  Vector3f shift = Vector3f::Zero();       // What was added to centre the world.
  Vector3f free_point = Vector3f::Zero();  // In the open, and connected to all that matters.
  std::vector<Vector2f> loop;              // The corners of a closed route, if the world has one.
  Image<Colour> sky_image;                 // Equirectangular; empty for the built-in sky.
};

struct MotionKey {
  double seconds = 0;
  Vector3f position = Vector3f::Zero();
  Quaternionf rotation = Quaternionf::Identity();
  float scale = 1;
  float gait_seconds = 0;  // Follows the distance walked, so that feet do not slide.
  float gait_weight = 0;   // Of the gait against the resting clip.
};

// What a mover's keys are relative to.
enum class Anchor : std::uint8_t {
  kWorld,
  kCarrier,    // The position of a joint of an earlier mover, with that mover's heading.
  kRobotBody,  // These two name a robot.
  kRobotHead,
};

// From then on, one of a mover's meshes has another material.
struct Outfit {
  double seconds = 0;
  int mesh = 0;
  Material material;
};

// A clip that takes the place of all others for a while.
struct Act {
  double seconds = 0;
  double length = 0;
  int clip = 0;
};

struct Mover {
  Identity identity;
  ModelPointer model;
  std::vector<MotionKey> keys;  // In order of time. The first and last hold beyond their times.
  bool is_transient = false;    // There only between its first and last key.
  // Of the upright cylinder that robots collide with; 0 for what passes through everything.
  float radius = 0;
  float height = 0;

  int resting_clip = -1;
  int gait_clip = -1;
  double clip_offset_seconds = 0;
  double reverse_after_seconds = 0;  // The resting clip runs forwards and backwards; 0 for never.

  Anchor anchor = Anchor::kWorld;
  InstanceId carrier = 0;
  int carrier_joint = 0;
  std::string robot;

  std::vector<Outfit> outfits;  // In order of time.
  std::vector<Act> acts;
};

// How many of a group were asked for, and how many found room.
struct Tally {
  std::string group;
  int requested = 0;
  int placed = 0;
};

struct Scene {
  World world;
  std::vector<Mover> movers;
  std::vector<Tally> tallies;
  InstanceId next_id = 1;

  // Throws InputError when the ids run out.
  InstanceId NewId();
};

MotionKey KeyAt(const Mover& mover, double seconds);
Posture PostureAt(const Mover& mover, double seconds);
const Material& MaterialAt(const Mover& mover, int mesh, double seconds);
bool IsPresent(const Mover& mover, double seconds);

inline bool IsUpright(const MotionKey& key) {
  return (key.rotation * Vector3f::UnitZ()).z() > 0.9F;
}

inline Transform ToTransform(const MotionKey& key) {
  return Placed(key.position, key.rotation, key.scale);
}

// One of the world's own bottles and cups.
inline bool IsLiftable(const Identity& thing) {
  return thing.group.empty() && (thing.class_name == "bottle" || thing.class_name == "cup");
}

// Floors, ceilings, walls and the ground.
bool IsStructure(std::string_view class_name);

}  // namespace stillmap::sim
