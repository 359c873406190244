#include "stillmap/sim/record/world_files.h"

#include <fmt/format.h>

#include "stillmap/io/occupancy_files.h"
#include "stillmap/sim/movers/swept_volume.h"
#include "stillmap/sim/record/binary_files.h"
#include "stillmap/sim/record/json_values.h"
#include "stillmap/sim/record/layout.h"
#include "stillmap/sim/truth/pixel_labels.h"
#include "stillmap/sim/world/floor_plan.h"
#include "stillmap/sim/world/outline.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

constexpr double kMoverRate = 30;

Json Describe(const Identity& identity, const Transform& pose, const OrientedBox& box) {
  return {{"id", identity.id},
          {"class", identity.class_name},
          {"group", identity.group},
          {"pose", ToJson(pose)},
          {"box", ToJson(box)}};
}

Json DescribeMovers(const Experiment& experiment) {
  std::vector<PosedMover> posed;
  PoseMovers(experiment, 0, posed);
  Json movers = Json::array();
  for (std::size_t m = 0; m < posed.size(); ++m) {
    const Mover& mover = experiment.scene.movers[m];
    Json entry = Describe(mover.identity, posed[m].world_from_mover, BoxOf(posed[m]));
    if (!mover.robot.empty()) entry["robot"] = mover.robot;
    if (mover.anchor == Anchor::kCarrier) entry["carrier"] = mover.carrier;
    for (const auto& [key, index] :
         {std::pair("clip", mover.resting_clip), std::pair("gait", mover.gait_clip)}) {
      if (index < 0) continue;
      const Clip& clip = mover.model->clips[index];
      entry[key] = {{"name", clip.name}, {"seconds", Rounded(clip.seconds)}};
    }
    for (const SkeletonJoint& joint : mover.model->joints) {
      entry["joints"].push_back({{"name", joint.name}, {"parent", joint.parent}});
    }
    movers.push_back(std::move(entry));
  }
  return movers;
}

Json WorldAsJson(const Experiment& experiment, const VoxelGrid& grid) {
  const World& world = experiment.scene.world;
  Json json = {
      {"version", 1},
      {"shift", ListOf(world.shift)},
      {"limits", {{"min", ListOf(world.limits.min())}, {"max", ListOf(world.limits.max())}}},
      {"outline", Json::array()}};
  for (const Vector2f& corner : TraceOutline(grid)) json["outline"].push_back(ListOf(corner));
  const ClassTable classes(experiment.scene);
  for (std::size_t id = 0; id < classes.names().size(); ++id) {
    if (!classes.names()[id].empty()) json["classes"][classes.names()[id]] = id;
  }
  for (const Object& object : world.objects) {
    json["objects"].push_back(Describe(object.identity, object.world_from_object, BoxOf(object)));
  }
  json["movers"] = DescribeMovers(experiment);
  return json;
}

std::string PoseTableOf(const Experiment& experiment, const Mover& mover) {
  std::string text = "time,x,y,z,qx,qy,qz,qw,scale";
  const auto out = std::back_inserter(text);
  for (std::size_t j = 0; j < mover.model->joints.size(); ++j) {
    fmt::format_to(out, ",x{0},y{0},z{0}", j);
  }
  for (std::size_t i = 0; i < SampleCount(kMoverRate, experiment.scenario.duration); ++i) {
    const Time time = SampleTime(kMoverRate, i);
    if (!IsPresent(mover, ToSeconds(time))) continue;
    const Transform pose = WorldFromMover(experiment, mover, ToSeconds(time));
    const Quaternionf rotation(pose.linear().colwise().normalized());
    fmt::format_to(out, "\n{},{:.5f},{:.6f},{:.5f}", FormatTime(time),
                   fmt::join(Vector3f(pose.translation()), ","), fmt::join(rotation.coeffs(), ","),
                   pose.linear().col(0).norm());
    for (const Transform& joint :
         JointFrames(*mover.model, PostureAt(mover, ToSeconds(time)), pose)) {
      fmt::format_to(out, ",{:.4f}", fmt::join(Vector3f(joint.translation()), ","));
    }
  }
  return text + "\n";
}

void WriteVertices(const fs::path& folder, const Experiment& experiment, const Mover& mover) {
  const std::string stream = std::to_string(mover.identity.id);
  PrepareOutputFolder(folder / stream);
  std::vector<PosedMesh> meshes;
  for (std::size_t i = 0; i < SampleCount(kMoverRate, experiment.scenario.duration); ++i) {
    const Time time = SampleTime(kMoverRate, i);
    const fs::path path = folder / FrameFile(stream, time, "ply");
    if (fs::exists(path)) continue;
    Skin(*mover.model, PostureAt(mover, ToSeconds(time)),
         WorldFromMover(experiment, mover, ToSeconds(time)), meshes);
    WritePosedModel(path, *mover.model, meshes);
  }
}

Occupancy OccupancyOf(std::uint8_t flags) {
  if ((flags & VoxelGrid::kOccupied) != 0) return Occupancy::kOccupied;
  return flags != 0 ? Occupancy::kFree : Occupancy::kUnknown;
}

}  // namespace

void WriteOccupancyGrid(const std::filesystem::path& folder, const VoxelGrid& grid) {
  const Eigen::AlignedBox3i& bounds = grid.bounds();
  Image<Occupancy> cells(bounds.sizes().x() + 1, bounds.sizes().y() + 1);
  for (int y = 0; y < cells.height(); ++y) {
    for (int x = 0; x < cells.width(); ++x) {
      cells(x, y) = OccupancyOf(grid.FlagsBetween({bounds.min().x() + x, bounds.min().y() + y},
                                                  FloorPlan::kStepHeight, 1));
    }
  }
  stillmap::WriteOccupancyGrid(folder / "occupancy.yaml",
                               {std::move(cells), grid.voxel_size(),
                                bounds.min().head<2>().cast<double>() * grid.voxel_size()});
}

void WriteOctoMap(const std::filesystem::path& path, const VoxelGrid& grid) {
  stillmap::WriteOctoMap(path, grid.voxel_size(), [&](const Vector3i& low, int side) {
    if (side == 1) return OccupancyOf(grid[low]);
    return grid.bounds().intersects({low, low.array() + side - 1}) ? Occupancy::kMixed
                                                                   : Occupancy::kUnknown;
  });
}

void WriteWorld(const fs::path& recording, const Experiment& experiment) {
  const fs::path folder = recording / "world";
  const World& world = experiment.scene.world;
  PrepareOutputFolder(folder);
  VoxelGrid grid(world);
  grid.FloodInterior(world.free_point);
  WriteOccupancyGrid(folder, grid);
  WriteOctoMap(folder / "occupancy.bt", grid);
  WriteJson(folder / "world.json", WorldAsJson(experiment, grid));
  std::vector<const Mesh*> meshes;
  for (const Object& object : world.objects) {
    for (const Mesh& mesh : object.meshes) meshes.push_back(&mesh);
  }
  WriteStl(folder / "collision.stl", meshes);
}

void WriteMovers(const fs::path& recording, const Experiment& experiment) {
  const fs::path folder = recording / "movers";
  PrepareOutputFolder(folder);
  for (const Mover& mover : experiment.scene.movers) {
    WriteFileAtomically(folder / fmt::format("{}.csv", mover.identity.id),
                        PoseTableOf(experiment, mover));
    if (mover.model->clips.empty()) continue;
    if (experiment.scenario.truth.vertices) WriteVertices(folder, experiment, mover);
    if (mover.keys.size() > 1) continue;
    const MotionKey& key = mover.keys[0];
    Mesh swept = SurfaceOf(SweptVolume(*mover.model, mover.resting_clip, key.scale));
    Move(swept, Placed(key.position, key.rotation));
    WriteStl(folder / fmt::format("{}_swept.stl", mover.identity.id),
             std::array{&std::as_const(swept)});
  }
}

}  // namespace stillmap::sim
