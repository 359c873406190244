#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

// What a user asks for. docs/scenarios.md explains each key. Values are in SI units and radians.
namespace stillmap::sim {

using Triple = std::array<double, 3>;

// An entry of a named list.
struct Named {
  std::string name;
  std::string origin;  // "FILE, line N", for faults that show only once assets are loaded.
};

enum class WorldKind : std::uint8_t {
  kHome,
  kOffice,
  kHall,
  kStreet,
  kSavanna,
  kHouse,
  kCafe,
  kFile
};
enum class UpAxis : std::uint8_t { kY, kZ };

// The maps that replace those of every surface of one class, which is the name.
struct SurfaceSpec : Named {
  std::string colour;
  std::string normal;
  std::string roughness;
  double size = 2;
};

struct ClassRule : Named {
  std::string class_name;
};

struct WorldSpec {
  WorldKind kind = WorldKind::kHome;
  bool clutter = true;
  bool glass_walls = false;
  double hills = 0;  // Of the savanna.
  std::string file;
  double scale = 1;
  UpAxis up = UpAxis::kY;
  std::vector<ClassRule> classes;
  std::vector<SurfaceSpec> surfaces;
  std::string sky;
  std::string origin;
};

enum class GroupKind : std::uint8_t {
  kObjects,
  kPosed,
  kWalkers,
  kFlying,
  kBlackout,
  kPanel,
  kTraffic,
  kItems,
  kHerd
};

// Such a group is one sheet, held before the first camera.
constexpr bool IsSheet(GroupKind kind) {
  return kind == GroupKind::kBlackout || kind == GroupKind::kPanel;
}

constexpr bool IsAlive(GroupKind kind) {
  return kind == GroupKind::kPosed || kind == GroupKind::kWalkers || kind == GroupKind::kHerd;
}

enum class Region : std::uint8_t { kOutline, kRectangle };
enum class Reversal : std::uint8_t { kMean, kMin, kMax, kHalf, kNone };
enum class Roaming : std::uint8_t { kAnywhere, kOnward, kInAndOut, kMingle };
enum class HandShape : std::uint8_t { kOpen, kClosed };

struct ClothesChange {
  double time = 0;
  int top = 1;  // 0 is the walker's own.
};

struct Signal {
  double time = 0;
  double length = 2.5;
  HandShape hand = HandShape::kOpen;
};

// The joint of an imported model that stands for the keypoint of this name.
struct KeypointRule : Named {
  std::string joint;
};

// Things that are added to the world.
struct GroupSpec : Named {
  GroupKind kind = GroupKind::kWalkers;
  std::array<int, 2> count{1, 1};
  std::vector<std::string> models;  // Empty for the built-in ones.
  std::string class_name;
  std::array<double, 2> scale{1, 1};
  UpAxis up = UpAxis::kY;
  std::vector<double> position;  // Empty for a random one.
  double yaw = 0;
  Region region = Region::kOutline;

  std::vector<std::string> clips;
  Reversal reverse = Reversal::kMean;
  std::vector<KeypointRule> keypoints;
  std::array<double, 2> spread{40, 120};  // The sides of a herd's ground.

  std::string gait = "walk";
  std::vector<std::array<double, 2>> route;  // Empty for random goals.
  std::array<double, 2> speed{0.7, 1.3};
  std::array<double, 2> pause{0.5, 4};
  double wait = 0;  // Before the first step.
  double carrying = 0.3;
  double stop = 0;  // From then on they stand; 0 for never.
  Roaming roam = Roaming::kAnywhere;
  bool meets_robot = false;
  std::string like;  // The group whose first member's top they wear.
  std::vector<ClothesChange> changes;
  std::vector<Signal> signals;

  std::array<double, 2> size{0.1, 0.6};

  double start = 20;
  double length = 1.5;
  double cover = 0.8;
  double distance = 0.5;
};

// How much of the first camera's view the movers should take. Zero leaves it to chance.
struct CoverageSpec {
  double frames = 0;
  double cover = 0;
};

enum class Variation : std::uint8_t { kFixed, kRandom };

struct LookSpec {
  double power = 1;
  double time_of_day = 11 * 3600;
  double clock_speed = 1;
  Variation lamps = Variation::kFixed;
  Variation daylight = Variation::kFixed;
  Variation materials = Variation::kFixed;
  double change_every = 0;
  int variant = 0;
};

enum class RenderMode : std::uint8_t { kFast, kPath };

struct RenderSpec {
  RenderMode mode = RenderMode::kFast;
  int samples = 64;
  int bounces = 6;
  bool auto_exposure = false;
};

struct TruthSpec {
  bool masks = true;
  bool boxes = true;
  bool flow = false;
  bool normals = false;
  bool vertices = false;
};

enum class SensorKind : std::uint8_t { kCamera, kImu, kOdometry, kLidar2d, kLidar3d };

struct CameraSpec {
  std::array<int, 2> size{640, 480};
  std::array<double, 4> intrinsics{325.9103, 399.3103, 320, 240};
  bool depth = true;
  double baseline = 0;
  double exposure = 0;
  double readout = 0;
  double readout_spread = 0;
};

struct LidarSpec {
  int rings = 16;
  int beams = 1800;
  std::array<double, 2> elevation{};
  std::array<double, 2> azimuth{};
  double range_step = 0;
};

struct SensorSpec : Named {
  SensorKind kind = SensorKind::kCamera;
  double rate = 30;
  Triple position{};
  Triple angles{};  // Roll, pitch and yaw. Positive pitch looks down.
  bool on_head = true;
  std::array<double, 2> range{0.05, 13};
  double noise = 0;  // Standard deviation: of brightness from 0 to 1, or of range.
  int variant = 0;   // Another number draws other noise.
  CameraSpec camera;
  LidarSpec lidar;
};

enum class RobotKind : std::uint8_t { kDrone, kLevelDrone, kOmni, kDifferential };
enum class DriveMode : std::uint8_t {
  kTour,
  kLoop,
  kLead,
  kWaypoints,
  kInterpolate,
  kTeleport,
  kHold,
};

struct Waypoint {
  double time = 0;
  Triple position{};
  Triple angles{};
  double pan = 0;
};

struct DriveSpec {
  DriveMode mode = DriveMode::kTour;
  // Means of the absolute values.
  double speed = 0.4;
  double climb_rate = 0.1;
  double tilt_rate = 0.2;
  double turn_rate = 0.43;
  std::vector<Waypoint> waypoints;
};

struct RobotSpec : Named {
  RobotKind kind = RobotKind::kDrone;
  std::vector<double> start;  // Empty for a random one.
  double start_yaw = 0;
  double max_speed = 0.5;
  double max_turn_rate = 0;
  double max_tilt_rate = 0;
  // Of the velocity loop. With the position loop's gain of a quarter of the first, the response is
  // critically damped at 4 rad/s.
  Triple pid{8, 0, 0};
  DriveSpec drive;
  bool has_arm = false;
  std::vector<SensorSpec> sensors;
};

enum class ViewMode : std::uint8_t { kRobot, kAimed, kFar, kClose };

// Where the camera of a data set may stand.
struct ViewSpec : Named {
  ViewMode mode = ViewMode::kAimed;
  double weight = 1;
  std::array<double, 2> field{1.2217304763960306, 1.2217304763960306};  // 70 degrees across.
  std::array<double, 2> distance{2, 10};
  std::array<double, 2> elevation{0, 0.5};
};

struct DatasetSpec {
  std::vector<std::string> classes{"person"};
  std::vector<std::string> worlds;  // Kinds, which take turns. Empty for the scenario's own.
  int images_per_world = 40;
  double blurred = 0;
  double crops = 0;
  std::vector<double> hours;    // From and to, or empty for the look's.
  std::vector<ViewSpec> views;  // Empty for the main camera's alone.
};

// By WorldKind.
inline constexpr std::array<std::string_view, 8> kWorldKindNames = {
    "home", "office", "hall", "street", "savanna", "house", "cafe", "file"};

struct Scenario {
  static constexpr int kVersion = 1;

  int seed = 1;
  double duration = 60;
  WorldSpec world;
  std::vector<GroupSpec> groups;
  CoverageSpec coverage;
  LookSpec look;
  RenderSpec render;
  TruthSpec truth;
  std::vector<RobotSpec> robots;
  DatasetSpec dataset;
};

}  // namespace stillmap::sim
