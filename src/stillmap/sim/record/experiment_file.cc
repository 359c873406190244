#include "stillmap/sim/record/experiment_file.h"

#include <fmt/core.h>

#include <cereal/archives/portable_binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/memory.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>
#include <sstream>

#include "stillmap/core/error.h"
#include "stillmap/io/compression.h"
#include "stillmap/io/file.h"
#include "stillmap/sim/scenario/scenario_file.h"

// The format is the fields below, in this order. Each mover's outfits and acts come after all
// else. A change to them needs a new version, and a reader for these.
//
// NOLINTBEGIN(readability-identifier-naming): cereal looks for these names.
namespace cereal {

template <typename Archive, typename Scalar, int Rows, int Columns>
void serialize(Archive& archive, Eigen::Matrix<Scalar, Rows, Columns>& v) {
  archive(binary_data(v.data(), sizeof(Scalar) * Rows * Columns));
}
template <typename Archive, typename Scalar, int Rows>
void serialize(Archive& archive, Eigen::Array<Scalar, Rows, 1>& v) {
  archive(binary_data(v.data(), sizeof(Scalar) * Rows));
}
template <typename Archive>
void serialize(Archive& archive, Eigen::Quaternionf& v) {
  archive(v.coeffs());
}
template <typename Archive>
void serialize(Archive& archive, stillmap::sim::Transform& v) {
  archive(v.matrix());
}

}  // namespace cereal

namespace stillmap {

template <typename Archive, typename Pixel>
void serialize(Archive& archive, Image<Pixel>& v) {
  int width = v.width();
  int height = v.height();
  archive(width, height);
  v.Resize(width, height);
  if (!v.empty()) archive(cereal::binary_data(v[0].data(), v.pixels().size_bytes()));
}
template <typename Archive>
void serialize(Archive& archive, Setpoint& v) {
  archive(v.position, v.velocity);
}

namespace sim {

template <typename Archive>
void save(Archive& archive, const Texture& v) {
  archive(v.image());
}
template <typename Archive>
void load(Archive& archive, Texture& v) {
  Image<Rgba> image;
  archive(image);
  v = Texture(image);
}

#define STILLMAP_STORE(Type, ...)             \
  template <typename Archive>                 \
  void serialize(Archive& archive, Type& v) { \
    archive(__VA_ARGS__);                     \
  }

STILLMAP_STORE(Paving, v.size, v.stagger, v.joint_width, v.joint_shade, v.shade_spread)
STILLMAP_STORE(Material, v.albedo, v.emission, v.roughness, v.metalness, v.opacity, v.colour_map,
               v.normal_map, v.finish_map, v.repeats_per_unit, v.map_offset, v.paving, v.mottle)
STILLMAP_STORE(Influence, v.bones, v.weights)
STILLMAP_STORE(Bone, v.joint, v.joint_from_mesh)
STILLMAP_STORE(Mesh, v.positions, v.normals, v.uvs, v.triangles, v.material, v.is_clothing, v.bones,
               v.influences, v.morphs)
STILLMAP_STORE(JointPose, v.position, v.rotation, v.scale)
STILLMAP_STORE(SkeletonJoint, v.name, v.parent, v.rest)
STILLMAP_STORE(Posture, v.joints, v.morph_weights)
STILLMAP_STORE(Clip, v.name, v.seconds, v.frames, v.ground_speed)
STILLMAP_STORE(Model, v.meshes, v.joints, v.clips)
STILLMAP_STORE(Identity, v.id, v.class_name, v.group)
STILLMAP_STORE(Object, v.identity, v.world_from_object, v.meshes)
STILLMAP_STORE(Lamp, v.position, v.intensity, v.reach)
STILLMAP_STORE(World, v.objects, v.lamps, v.is_indoors, v.limits.min(), v.limits.max(), v.shift,
               v.free_point, v.loop, v.sky_image)
STILLMAP_STORE(MotionKey, v.seconds, v.position, v.rotation, v.scale, v.gait_seconds, v.gait_weight)
STILLMAP_STORE(Mover, v.identity, v.model, v.keys, v.is_transient, v.radius, v.height,
               v.resting_clip, v.gait_clip, v.clip_offset_seconds, v.reverse_after_seconds,
               v.anchor, v.carrier, v.carrier_joint, v.robot)
STILLMAP_STORE(Outfit, v.seconds, v.mesh, v.material)
STILLMAP_STORE(Act, v.seconds, v.length, v.clip)
STILLMAP_STORE(Tally, v.group, v.requested, v.placed)
STILLMAP_STORE(Scene, v.world, v.movers, v.tallies, v.next_id)
STILLMAP_STORE(JointState, v.position, v.velocity, v.acceleration)
STILLMAP_STORE(LogEntry, v.state, v.setpoint, v.is_touching, v.was_teleported)
STILLMAP_STORE(RobotLog, v.robot, v.steps)
// NOLINTEND(readability-identifier-naming)

namespace {

constexpr std::string_view kMagic = "stillmap experiment ";
constexpr std::string_view kVersionLine = "2\n";
constexpr std::size_t kMaxBytes = std::size_t{4} << 30;

}  // namespace

std::string EncodeExperiment(const Experiment& experiment) {
  std::ostringstream stream;
  cereal::PortableBinaryOutputArchive archive(stream);
  archive(FormatScenario(experiment.scenario), experiment.scene, experiment.logs);
  for (const Mover& mover : experiment.scene.movers) archive(mover.outfits, mover.acts);
  const std::string_view plain = stream.view();
  if (plain.size() > kMaxBytes) throw InputError("the scene is larger than the limit of 4 GB.");

  return std::string(kMagic).append(kVersionLine).append(CompressWithZstd(plain));
}

Experiment ReadExperiment(const std::filesystem::path& recording) {
  const std::filesystem::path path = recording / kExperimentFile;
  const auto refuse = [&](std::string_view cause) {
    throw InputError(fmt::format("{} {}.", path.string(), cause));
  };
  if (!std::filesystem::exists(path)) {
    refuse("does not exist. Give a folder that `stillmap sim run` or `sim replay` made");
  }
  std::string bytes;
  ReadFile(path, kMaxBytes, bytes);
  if (!bytes.starts_with(kMagic)) refuse("is not a Stillmap experiment");
  std::string_view packed = std::string_view(bytes).substr(kMagic.size());
  if (packed.size() > kVersionLine.size() && !packed.starts_with(kVersionLine)) {
    refuse(packed < kVersionLine
               ? "has a format that no release has written. Run its scenario again"
               : "is from a newer release of Stillmap");
  }
  packed.remove_prefix(std::min(kVersionLine.size(), packed.size()));

  std::string plain;
  if (!Decompress(Codec::kZstd, packed, kMaxBytes, plain)) refuse("is damaged or cut short");

  Experiment experiment;
  std::string scenario;
  std::istringstream stream(std::move(plain));
  try {
    cereal::PortableBinaryInputArchive archive(stream);
    archive(scenario, experiment.scene, experiment.logs);
    for (Mover& mover : experiment.scene.movers) archive(mover.outfits, mover.acts);
  } catch (const std::exception&) {
    refuse("is damaged");
  }
  ApplyScenarioText(scenario, (recording / "scenario.yaml").string(), std::nullopt,
                    experiment.scenario);
  return experiment;
}

}  // namespace sim
}  // namespace stillmap
