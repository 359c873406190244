#include <fmt/core.h>

#include <algorithm>

#include "stillmap/core/text.h"
#include "stillmap/io/calibration/own_format.h"
#include "stillmap/io/imu_file.h"
#include "stillmap/io/recording/bag_rig.h"
#include "stillmap/io/recording/layout.h"
#include "stillmap/io/recording/sensor_choice.h"

namespace stillmap {
namespace {

using SharedBag = std::shared_ptr<const BagContents>;
using TopicList = std::vector<const Topic*>;

bool IsTruthTopic(const Topic& topic) {
  const std::string name = Lowered(topic.name()) + '/';
  return IsPose(topic.kind) && (Contains(name, "ground_truth") || Contains(name, "groundtruth") ||
                                Contains(name, "/gt/"));
}

bool Measures(const Topic& imu, Eigen::Vector3d ImuSample::* reading) {
  return std::ranges::any_of(imu.samples,
                             [&](const ImuSample& sample) { return !(sample.*reading).isZero(0); });
}

// A real accelerometer's noise leaves no axis constant.
bool IsWithoutNoise(const Topic& imu) {
  Eigen::AlignedBox3d forces;
  for (const ImuSample& sample : imu.samples) forces.extend(sample.specific_force);
  return forces.sizes().minCoeff() < 1e-6;
}

// One IMU may be published under several names.
TopicList WithoutCopies(const TopicList& imus) {
  const auto is_same = [](const ImuSample& a, const ImuSample& b) {
    return a.time == b.time && a.angular_velocity == b.angular_velocity &&
           a.specific_force == b.specific_force;
  };
  const auto is_copy = [&](const Topic* imu) {
    return imu->frame == imus[0]->frame &&
           std::ranges::equal(imu->samples, imus[0]->samples, is_same);
  };
  return imus.size() > 1 && std::ranges::all_of(imus, is_copy) ? TopicList{imus[0]} : imus;
}

Layout::Reader<SourceList> ReaderOfTopics(const SharedBag& bag, const TopicList& topics,
                                          const char* what, const char* flag) {
  if (topics.empty()) return {};
  return [=](Warnings& warnings) {
    if (topics.size() > 1) throw InputError(AskToChoose(topics, what, flag));
    const std::shared_ptr<const Topic> topic(bag, topics[0]);
    const bool has_stamps = topic->first != topic->last || topic->places.size() == 1;
    if (!has_stamps) {
      warnings.push_back(topic->Origin() + " has no stamps, so the times of recording are taken.");
    }
    SourceList list{topic->Origin()};
    list.sources.reserve(topic->places.size());
    for (std::size_t i = 0; i < topic->places.size(); ++i) {
      list.times.push_back(has_stamps ? topic->places[i].stamp : topic->places[i].recorded);
      list.sources.emplace_back(BagMessage{topic, i});
    }
    return InOrder(std::move(list), warnings);
  };
}

std::vector<ImuSample> SamplesOf(const Topic& topic, Warnings& warnings) {
  std::vector<ImuSample> samples = topic.samples;
  PutInOrder(topic.Origin(), samples, warnings);
  return samples;
}

// At the gyroscope's times.
std::vector<ImuSample> Merged(std::vector<ImuSample> turns, const std::vector<ImuSample>& forces) {
  for (ImuSample& sample : turns) {
    const auto after = std::ranges::lower_bound(forces, sample.time, {}, &ImuSample::time);
    if (after == forces.begin() || after == forces.end()) {
      sample.specific_force = (after == forces.end() ? forces.back() : *after).specific_force;
      continue;
    }
    const double share =
        ToSeconds(sample.time - after[-1].time) / ToSeconds(after->time - after[-1].time);
    sample.specific_force = (1 - share) * after[-1].specific_force + share * after->specific_force;
  }
  return turns;
}

// Returns a topic whose frame is the IMU's, or null.
const Topic* AddImuTopics(const BagRig& rig, const std::string& given, const std::string& stated,
                          Layout& layout) {
  const SharedBag bag = layout.bag;
  const auto those_with = [&](bool turns, bool forces) {
    return WithoutCopies(rig.WithExtrinsics(bag->Find([&](const Topic& topic) {
      return Measures(topic, &ImuSample::angular_velocity) == turns &&
             Measures(topic, &ImuSample::specific_force) == forces;
    })));
  };
  const TopicList all =
      bag->Find([](const Topic& topic) { return topic.kind == MessageKind::kImu; });
  const bool has_stated =
      std::ranges::any_of(all, [&](const Topic* topic) { return topic->IsNamed(stated); });
  TopicList whole =
      !given.empty() || has_stated
          ? TopicList{TopicNamed(*bag, all, given.empty() ? stated : given, "--imu-topic")}
          : those_with(true, true);
  const TopicList turns = those_with(true, false);
  const TopicList forces = those_with(false, true);
  // A gyroscope without noise reads zero all along a straight drive.
  if (whole.empty() && turns.empty()) {
    std::ranges::copy_if(forces, std::back_inserter(whole), [](const Topic* topic) {
      return topic->has_gyroscope && IsWithoutNoise(*topic) &&
             !Contains(Lowered(topic->name()), "accel");
    });
  }
  if (!whole.empty()) {
    layout.topics.imu = whole[0]->name();
    layout.imu = [bag, whole](Warnings& warnings) {
      if (whole.size() > 1) throw InputError(AskToChoose(whole, "IMUs", "--imu-topic"));
      return SamplesOf(*whole[0], warnings);
    };
    return whole[0];
  }
  // A RealSense's driver publishes the two halves apart, unless it is told to unite them.
  if (turns.size() == 1 && forces.size() == 1) {
    layout.topics.imu = fmt::format("{} with {}", turns[0]->name(), forces[0]->name());
    layout.imu = [bag, turns, forces](Warnings& warnings) {
      const std::vector<ImuSample> rates = SamplesOf(*turns[0], warnings);
      return Merged(rates, SamplesOf(*forces[0], warnings));
    };
    return turns[0];
  }
  if (!all.empty()) {
    layout.warnings.push_back(
        fmt::format("no topic has both rates of turn and forces, so {} is not used as an IMU.",
                    ListTopics(all)));
  }
  return nullptr;
}

const Topic* AddScanTopics(const BagRig& rig, const std::string& given, Layout& layout) {
  const BagContents& bag = *layout.bag;
  TopicList lidars = bag.Find([](const Topic& topic) { return IsScan(topic.kind); });
  const auto is_flat = [](const Topic* topic) { return topic->kind == MessageKind::kLaserScan; };
  if (!given.empty()) lidars = {TopicNamed(bag, lidars, given, "--lidar-topic")};
  if (!std::ranges::all_of(lidars, is_flat)) std::erase_if(lidars, is_flat);
  lidars = rig.WithExtrinsics(lidars);
  if (lidars.empty()) return nullptr;
  layout.scans = ReaderOfTopics(layout.bag, lidars, "LiDARs", "--lidar-topic");
  layout.topics.lidar = lidars[0]->name();
  return lidars[0];
}

Trajectory PosesOf(const Topic& topic) {
  Trajectory trajectory{topic.poses};
  std::ranges::stable_sort(trajectory.poses, {}, &StampedPose::time);
  return trajectory;
}

std::function<Reference()> ReaderOfTruth(const BagRig& rig, const BagContents& bag,
                                         const Topic& sensor) {
  const Topic* const truth = NearestByName(bag.Find(IsTruthTopic), sensor);
  if (truth == nullptr) return {};
  return [rig, truth] {
    return Reference{PosesOf(*truth), rig.CameraFrom(*truth, truth->child_frame).value_or(Pose())};
  };
}

void AddCameraTopics(const BagRig& rig, const CameraTopics& cameras, Layout& layout) {
  const SharedBag& bag = layout.bag;
  const Topic& image = *cameras.image;
  layout.colour = ReaderOfTopics(bag, {&image}, "", "");
  layout.topics.image = image.name();
  layout.is_rectified = IsRectifiedTopic(image);
  layout.depth = ReaderOfTopics(bag, cameras.depth, "topics of depth", "--depth-topic");
  if (layout.depth) {
    layout.topics.depth = cameras.depth[0]->name();
    if (const std::optional<double> units = cameras.depth[0]->depth_units_per_metre) {
      layout.depth_scale = {*units, "the bag's Depth Units state it",
                            *units > 0 ? DepthScaleBasis::kStandard : DepthScaleBasis::kNone};
    }
  }
  if (cameras.right != nullptr) {
    layout.right = ReaderOfTopics(bag, {cameras.right}, "", "");
    layout.topics.right = cameras.right->name();
  }
  if (const Topic* info = InfoFor(*bag, image); info != nullptr && info->camera) {
    layout.calibration_source = "the topic " + info->name();
    layout.calibration = [bag, info](const CalibrationRequest& request) {
      return WithOrigin(info->Origin(), [&] {
        return Calibration{Rig::Of({info->camera->ToCamera(request.images.is_rectified)})};
      });
    };
  }
  layout.reference = ReaderOfTruth(rig, *bag, image);
}

void AddMissingExtrinsics(const BagRig& stated, const Topic* imu, const Topic* lidar, Rig& rig) {
  if (imu != nullptr && !rig.Has(kImuId)) {
    if (const std::optional<Pose> extrinsics = stated.CameraFrom(*imu, imu->frame)) {
      rig.PlaceImu(*extrinsics);
    }
  }
  if (!rig.base) rig.base = stated.FindBase();
  if (lidar != nullptr && !rig.Has(kLidarId)) {
    rig.Place(kLidarId, stated.CameraFrom(*lidar, lidar->frame));
  }
}

// `rig` has the LiDAR in the camera's place.
void AddLidarExtrinsics(const BagRig& rig, const Topic& lidar, const Topic* imu, Layout& layout) {
  layout.lidar_reference = ReaderOfTruth(rig, *layout.bag, lidar);
  layout.lidar_base = rig.FindBase();
  if (imu != nullptr) layout.lidar_from_imu = rig.CameraFrom(*imu, imu->frame);
}

void AddOdometryTopic(const BagRig& rig, const std::string& name, Layout& layout) {
  if (name.empty() || std::filesystem::is_regular_file(name)) return;
  layout.odometry = [=, bag = layout.bag] {
    const TopicList all = bag->Find([](const Topic& topic) { return IsPose(topic.kind); });
    const Topic& topic = *TopicNamed(*bag, all, name, "--odometry");
    return std::pair(PosesOf(topic), rig.CameraFrom(topic, topic.child_frame));
  };
}

TopicNames TopicsStatedIn(const std::filesystem::path& calibration) {
  return calibration.empty() ? TopicNames() : ReadAnyCalibration(calibration).topics;
}

// Whether it matters that no camera could be chosen, in a bag that has a LiDAR.
bool NeedsCamera(const BagContents& bag, const SensorOverrides& overrides) {
  if (!overrides.topics.image.empty() || (overrides.sensors && !overrides.sensors->lidar)) {
    return true;
  }
  const TopicList images = bag.Find([](const Topic& topic) { return IsImage(topic.kind); });
  if (images.empty()) return false;
  if (overrides.wish == SensorWish::kCamera || overrides.wants_lidar || overrides.intrinsics) {
    return true;
  }
  if (!overrides.topics.lidar.empty()) return false;
  if (!overrides.calibration.empty()) return !IsLidarCalibration(overrides.calibration);
  return images.size() > kMaxImageTopics ||
         std::ranges::any_of(images, [&](const Topic* topic) { return IsCamera(bag, *topic); });
}

SensorOverrides ForCameras(SensorOverrides overrides) {
  if (overrides.sensors && overrides.sensors->lidar) overrides.sensors.reset();
  return overrides;
}

}  // namespace

Layout BagLayout(const std::filesystem::path& path, const SensorOverrides& overrides) {
  const TopicNames stated = TopicsStatedIn(overrides.calibration);
  const auto bag = std::make_shared<const BagContents>(
      path, BagContents::Interest{[odometry = overrides.odometry](const Topic& topic) {
        return IsTruthTopic(topic) || (!odometry.empty() && topic.IsNamed(odometry));
      }});
  Layout layout{.name = std::string(bag->bag().format()),
                .root = std::filesystem::is_directory(path) ? path : path.parent_path(),
                .depth_scale = kRosDepthScale,
                .bag = bag,
                .warnings = bag->warnings()};
  CameraTopics cameras;
  try {
    cameras = ChooseCameraTopics(*bag, ForCameras(overrides), stated);
  } catch (const InputError& error) {
    layout.refusal = error.what();
  }
  const BagRig rig(bag, cameras);
  const Topic* const lidar = AddScanTopics(rig, overrides.topics.lidar, layout);
  if (lidar != nullptr && !NeedsCamera(*bag, overrides)) layout.refusal.clear();
  if (cameras.image != nullptr) AddCameraTopics(rig, cameras, layout);
  layout.tracks_lidar = ShouldTrackLidar(layout, overrides);
  const bool tracks_lidar = lidar != nullptr && layout.tracks_lidar;
  const BagRig tracked = tracks_lidar ? BagRig(bag, {lidar}) : rig;
  const Topic* const imu = AddImuTopics(tracked, overrides.topics.imu, stated.imu, layout);
  if (tracks_lidar) AddLidarExtrinsics(tracked, *lidar, imu, layout);
  AddOdometryTopic(tracked, overrides.odometry, layout);
  if (cameras.image == nullptr) return layout;
  layout.complete_calibration = [=](const CalibrationRequest& request, Calibration& calibration) {
    const BagRig as_read(bag, cameras, request.images.readings);
    as_read.Complete(request.cameras, calibration);
    AddMissingExtrinsics(as_read, imu, lidar, calibration.rig);
  };
  return layout;
}

}  // namespace stillmap
