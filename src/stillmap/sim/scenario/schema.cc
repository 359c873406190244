#include "stillmap/sim/scenario/schema.h"

#include <algorithm>
#include <cctype>
#include <climits>
#include <numbers>
#include <utility>

namespace stillmap::sim {
namespace {

constexpr double Degrees(double value) { return value * std::numbers::pi / 180; }

constexpr double kMaxSeconds = 3600;
constexpr int kMaxGroupSize = 250;
constexpr int kMaxMembers = 1000;
constexpr std::size_t kMaxRobots = 16;
constexpr Limits kCoordinate{Quantity::kLength, -1000, 1000};
constexpr Limits kAngle{Quantity::kAngle, Degrees(-36000), Degrees(36000)};
constexpr Limits kInstant{Quantity::kTime, 0, kMaxSeconds};
constexpr Limits kShare{Quantity::kShare, 0, 1};
constexpr Limits kScale{Quantity::kPlain, 0.0001, 1000};

// These names become folders and files.
void RequirePlainName(const Fields& fields, const std::string& name) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '-';
  };
  fields.Require(!name.empty() && name.size() <= 64 && std::ranges::all_of(name, is_plain), name,
                 "a name has 1 to 64 letters, digits, hyphens and underscores");
}

void DescribeWorld(Fields& fields, WorldSpec& world) {
  if (const std::string origin = fields.Origin("file"); !origin.empty()) world.origin = origin;
  fields.Choice("kind", world.kind, kWorldKindNames);
  if (world.kind == WorldKind::kFile) {
    fields.Asset("file", world.file);
    fields.Require(!world.file.empty(), "file", "a world of the kind \"file\" needs this key");
    fields.Number("scale", world.scale, kScale);
    fields.Choice("up", world.up, {"y", "z"});
    fields.Entries("classes", world.classes, [](Fields& rule, ClassRule& entry, bool) {
      rule.Text("class", entry.class_name);
      rule.Require(!entry.class_name.empty(), "class", "a rule needs this key");
    });
  } else {
    fields.Flag("clutter", world.clutter);
    fields.Flag("glass_walls", world.glass_walls);
  }
  if (world.kind == WorldKind::kSavanna) {
    fields.Number("hills", world.hills, {Quantity::kLength, 0, 5});
  }
  fields.Entries("surfaces", world.surfaces, [](Fields& surface, SurfaceSpec& spec, bool) {
    surface.Asset("colour", spec.colour);
    surface.Require(!spec.colour.empty(), "colour", "a surface needs this key");
    surface.Asset("normal", spec.normal);
    surface.Asset("roughness", spec.roughness);
    surface.Number("size", spec.size, {Quantity::kLength, 0.01, 100});
  });
  fields.Asset("sky", world.sky);
}

void DescribeActing(Fields& fields, GroupSpec& group) {
  fields.Text("like", group.like);
  double last_change = -1;
  fields.List("changes", group.changes, [&](Fields& item, ClothesChange& change) {
    item.Number("time", change.time, kInstant);
    item.Require(std::exchange(last_change, change.time) < change.time, "time",
                 "each change must be later than the last");
    item.Integer("top", change.top, 0, INT_MAX);
  });
  double last_end = 0;
  fields.List("signals", group.signals, [&](Fields& item, Signal& signal) {
    item.Number("time", signal.time, kInstant);
    item.Number("length", signal.length, {Quantity::kTime, 1, kMaxSeconds});
    item.Require(std::exchange(last_end, signal.time + signal.length) <= signal.time, "time",
                 "each signal must begin after the last has ended");
    item.Choice("hand", signal.hand, {"open", "closed"});
  });
}

void DescribeWalking(Fields& fields, GroupSpec& group) {
  fields.Text("gait", group.gait);
  fields.Interval("speed", group.speed, {Quantity::kSpeed, 0.05, 10});
  fields.Interval("pause", group.pause, kInstant);
  fields.Number("wait", group.wait, kInstant);
  fields.Number("carrying", group.carrying, kShare);
  fields.List("route", group.route,
              [](Fields& stop, std::array<double, 2>& at) { stop.Numbers("at", at, kCoordinate); });
  fields.Number("stop", group.stop, kInstant);
  fields.Choice("roam", group.roam, {"anywhere", "onward", "in_and_out", "mingle"});
  fields.Flag("meets_robot", group.meets_robot);
  fields.Require(!group.meets_robot || (group.count[1] <= 1 && group.route.empty()), "meets_robot",
                 "only one walker, who has no route, can start there");
  DescribeActing(fields, group);
}

void DescribeSkeleton(Fields& fields, GroupSpec& group) {
  fields.Texts("clips", group.clips);
  fields.Entries("keypoints", group.keypoints, [](Fields& rule, KeypointRule& entry, bool) {
    rule.Text("joint", entry.joint);
    rule.Require(!entry.joint.empty(), "joint", "a keypoint needs this key");
  });
}

void DescribeGroup(Fields& fields, GroupSpec& group, bool is_new) {
  RequirePlainName(fields, group.name);
  fields.Choice(
      "kind", group.kind,
      {"objects", "posed", "walkers", "flying", "blackout", "panel", "traffic", "items", "herd"});
  if (group.kind == GroupKind::kPanel) {
    fields.Number("cover", group.cover, kShare);
    fields.Number("distance", group.distance, {Quantity::kLength, 0.05, 10});
  }
  if (IsSheet(group.kind)) {
    fields.Number("start", group.start, kInstant);
    fields.Number("length", group.length, {Quantity::kTime, 0.01, kMaxSeconds});
    return;
  }
  fields.IntegerInterval("count", group.count, 0, kMaxGroupSize);
  fields.Assets("models", group.models);
  fields.Choice("up", group.up, {"y", "z"});
  fields.Text("class", group.class_name);
  if (group.kind == GroupKind::kFlying) {
    fields.Interval("size", group.size, {Quantity::kLength, 0.01, 10});
    return;
  }
  fields.Interval("scale", group.scale, kScale);
  if (group.kind == GroupKind::kItems) return;
  if (group.kind == GroupKind::kTraffic) {
    if (is_new) group.speed = {5, 12};
    fields.Interval("speed", group.speed, {Quantity::kSpeed, 0.05, 30});
    return;
  }
  if (group.kind != GroupKind::kObjects) DescribeSkeleton(fields, group);
  if (group.kind == GroupKind::kHerd) {
    fields.Interval("spread", group.spread, {Quantity::kLength, 1, 300});
    return;
  }
  if (group.kind == GroupKind::kWalkers) {
    DescribeWalking(fields, group);
    return;
  }
  fields.OptionalNumbers("position", group.position, 3, kCoordinate);
  fields.Require(group.position.empty() || group.count[1] <= 1, "position",
                 "only one thing can stand there, so the count must be 1");
  fields.Number("yaw", group.yaw, kAngle);
  fields.Choice("region", group.region, {"outline", "rectangle"});
  if (group.kind == GroupKind::kPosed) {
    fields.Choice("reverse", group.reverse, {"mean", "min", "max", "half", "none"});
  }
}

void DescribeLook(Fields& fields, LookSpec& look) {
  fields.Number("power", look.power, {Quantity::kShare, 0, 100});
  fields.Number("time_of_day", look.time_of_day, {Quantity::kTime, 0, 24 * 3600});
  fields.Number("clock_speed", look.clock_speed, {Quantity::kPlain, 0, 100000});
  fields.Choice("lamps", look.lamps, {"fixed", "random"});
  fields.Choice("daylight", look.daylight, {"fixed", "random"});
  fields.Choice("materials", look.materials, {"fixed", "random"});
  fields.Number("change_every", look.change_every, kInstant);
  fields.Integer("variant", look.variant, 0, INT_MAX);
}

void ApplyDefaultsOfKind(SensorSpec& sensor) {
  sensor = {static_cast<Named>(sensor), sensor.kind, {}, {}, {}, false, {}, 0, 0, {}, {}};
  switch (sensor.kind) {
    case SensorKind::kCamera:
      sensor.rate = 30;
      sensor.on_head = true;
      sensor.range = {0.05, 13};
      break;
    case SensorKind::kImu:
      sensor.rate = 240;
      break;
    case SensorKind::kOdometry:
      sensor.rate = 60;
      break;
    case SensorKind::kLidar2d:
      sensor.rate = 40;
      sensor.range = {0.1, 30};
      sensor.noise = 0.01;
      sensor.lidar = {1, 720, {0, 0}, {Degrees(-90), Degrees(90)}, 0.01};
      break;
    case SensorKind::kLidar3d:
      sensor.rate = 10;
      sensor.range = {0.3, 100};
      sensor.noise = 0.02;
      sensor.lidar = {16, 1800, {Degrees(-15), Degrees(15)}, {Degrees(-180), Degrees(180)}, 0};
      break;
  }
}

void DescribeCamera(Fields& fields, SensorSpec& sensor) {
  CameraSpec& camera = sensor.camera;
  const std::array<int, 2> old_size = camera.size;
  fields.Integers("size", camera.size, 16, 4096);
  // A new size keeps the field of view, unless intrinsics follow.
  for (int i = 0; i < 4 && camera.size != old_size; ++i) {
    camera.intrinsics[i] = camera.intrinsics[i] * camera.size[i % 2] / old_size[i % 2];
  }
  fields.Numbers("intrinsics", camera.intrinsics, {Quantity::kPlain, 1, 100000});
  fields.Require(camera.intrinsics[2] < camera.size[0] && camera.intrinsics[3] < camera.size[1],
                 "intrinsics", "in [fx, fy, cx, cy], the centre lies outside the image");
  fields.Flag("depth", camera.depth);
  fields.Number("baseline", camera.baseline, {Quantity::kLength, 0, 10});
  fields.Number("exposure", camera.exposure, {Quantity::kTime, 0, 0.2});
  fields.Number("readout", camera.readout, {Quantity::kTime, 0, 0.1});
  fields.Number("readout_spread", camera.readout_spread, {Quantity::kTime, 0, 0.1});
  fields.Number("noise", sensor.noise, kShare);
}

void DescribeLidar(Fields& fields, SensorSpec& sensor) {
  LidarSpec& lidar = sensor.lidar;
  if (sensor.kind == SensorKind::kLidar3d) {
    fields.Integer("rings", lidar.rings, 1, 256);
    fields.Interval("elevation", lidar.elevation, {Quantity::kAngle, Degrees(-90), Degrees(90)});
  }
  fields.Integer("beams", lidar.beams, 2, 8192);
  fields.Interval("azimuth", lidar.azimuth, {Quantity::kAngle, Degrees(-180), Degrees(180)});
  fields.Number("range_step", lidar.range_step, {Quantity::kLength, 0, 1});
  fields.Number("noise", sensor.noise, {Quantity::kLength, 0, 1});
}

void DescribeSensor(Fields& fields, SensorSpec& sensor, bool is_new) {
  RequirePlainName(fields, sensor.name);
  fields.Require(sensor.name != "joints", sensor.name, "this name is taken by the joints' log");
  if (fields.Choice("kind", sensor.kind, {"camera", "imu", "odometry", "lidar_2d", "lidar_3d"}) ||
      is_new) {
    ApplyDefaultsOfKind(sensor);
  }
  const bool casts_rays = sensor.kind != SensorKind::kImu && sensor.kind != SensorKind::kOdometry;
  fields.Number("rate", sensor.rate, {Quantity::kFrequency, 1, casts_rays ? 240. : 2000.});
  if (sensor.kind == SensorKind::kOdometry) return;
  fields.Numbers("position", sensor.position, {Quantity::kLength, -10, 10});
  fields.Numbers("angles", sensor.angles, kAngle);
  fields.Flag("on_head", sensor.on_head);
  if (!casts_rays) return;
  fields.Integer("variant", sensor.variant, 0, INT_MAX);
  fields.Interval("range", sensor.range, {Quantity::kLength, 0.01, 1000});
  fields.Require(sensor.range[0] < sensor.range[1], "range", "expected [nearest, farthest]");
  if (sensor.kind == SensorKind::kCamera) {
    DescribeCamera(fields, sensor);
  } else {
    DescribeLidar(fields, sensor);
  }
}

void DescribeDrive(Fields& fields, DriveSpec& drive) {
  fields.Choice("mode", drive.mode,
                {"tour", "loop", "lead", "waypoints", "interpolate", "teleport", "hold"});
  if (drive.mode <= DriveMode::kLead) {
    fields.Number("speed", drive.speed, {Quantity::kSpeed, 0.01, 30});
    fields.Number("climb_rate", drive.climb_rate, {Quantity::kSpeed, 0, 30});
    fields.Number("tilt_rate", drive.tilt_rate, {Quantity::kTurnRate, 0, 10});
    fields.Number("turn_rate", drive.turn_rate, {Quantity::kTurnRate, 0, 10});
  } else if (drive.mode != DriveMode::kHold) {
    double last_time = -1;
    fields.List("waypoints", drive.waypoints, [&](Fields& item, Waypoint& waypoint) {
      item.Number("time", waypoint.time, kInstant);
      item.Require(waypoint.time > last_time, "time", "each waypoint must be later than the last");
      last_time = waypoint.time;
      item.Numbers("position", waypoint.position, kCoordinate);
      item.Numbers("angles", waypoint.angles, kAngle);
      item.Number("pan", waypoint.pan, kAngle);
    });
    fields.Require(!drive.waypoints.empty(), "waypoints", "this mode needs at least one");
  }
}

void DescribeRobot(Fields& fields, RobotSpec& robot, bool is_new) {
  RequirePlainName(fields, robot.name);
  if (fields.Choice("kind", robot.kind, {"drone", "level_drone", "omni", "differential"}) ||
      is_new) {
    robot.max_turn_rate = robot.kind <= RobotKind::kLevelDrone ? Degrees(30) : 1;
    robot.max_tilt_rate = Degrees(40);
  }
  fields.OptionalNumbers("start", robot.start, 3, kCoordinate);
  fields.Number("start_yaw", robot.start_yaw, kAngle);
  fields.Number("max_speed", robot.max_speed, {Quantity::kSpeed, 0.01, 30});
  fields.Number("max_turn_rate", robot.max_turn_rate, {Quantity::kTurnRate, 0.01, 10});
  fields.Number("max_tilt_rate", robot.max_tilt_rate, {Quantity::kTurnRate, 0.01, 10});
  fields.Numbers("pid", robot.pid, {Quantity::kPlain, 0, 50});
  fields.Require(robot.pid[0] > 0 && robot.pid[2] <= 2, "pid",
                 "in [P, I, D], P must be above 0 and D at most 2");
  fields.Section("drive", [&](Fields& drive) { DescribeDrive(drive, robot.drive); });
  fields.Flag("arm", robot.has_arm);
  fields.Require(!robot.has_arm || robot.kind >= RobotKind::kOmni, "arm",
                 "a drone cannot have one");
  fields.Entries("sensors", robot.sensors, DescribeSensor);
}

}  // namespace

void Describe(Fields& fields, Scenario& scenario) {
  fields.Integer("seed", scenario.seed, 0, INT_MAX);
  fields.Number("duration", scenario.duration, {Quantity::kTime, 0.01, kMaxSeconds});
  fields.Section("world", [&](Fields& world) { DescribeWorld(world, scenario.world); });
  fields.Entries("groups", scenario.groups, DescribeGroup);
  int members = 0;
  for (const GroupSpec& group : scenario.groups) members += group.count[1];
  fields.Require(members <= kMaxMembers, "groups",
                 "all counts together are beyond the limit of 1000");
  fields.Section("coverage", [&](Fields& coverage) {
    coverage.Number("frames", scenario.coverage.frames, kShare);
    coverage.Number("cover", scenario.coverage.cover, kShare);
    coverage.Require((scenario.coverage.frames > 0) == (scenario.coverage.cover > 0), "cover",
                     "frames and cover must both be above 0, or both be 0");
  });
  fields.Section("look", [&](Fields& look) { DescribeLook(look, scenario.look); });
  fields.Section("render", [&](Fields& render) {
    render.Choice("mode", scenario.render.mode, {"fast", "path"});
    render.Integer("samples", scenario.render.samples, 1, 65536);
    render.Integer("bounces", scenario.render.bounces, 0, 256);
    render.Flag("auto_exposure", scenario.render.auto_exposure);
  });
  fields.Section("truth", [&](Fields& truth) {
    truth.Flag("masks", scenario.truth.masks);
    truth.Flag("boxes", scenario.truth.boxes);
    truth.Flag("flow", scenario.truth.flow);
    truth.Flag("normals", scenario.truth.normals);
    truth.Flag("vertices", scenario.truth.vertices);
  });
  fields.Entries("robots", scenario.robots, DescribeRobot);
  fields.Require(!scenario.robots.empty() && scenario.robots.size() <= kMaxRobots, "robots",
                 "a scenario needs 1 to 16 robots");
  fields.Require(scenario.robots.front().drive.mode != DriveMode::kLead, "robots",
                 "the first robot cannot lead, since it is the one that is led");
  fields.Section("dataset", [&](Fields& dataset) { DescribeDataset(dataset, scenario.dataset); });
}

}  // namespace stillmap::sim
