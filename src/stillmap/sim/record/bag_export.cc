#include "stillmap/sim/record/bag_export.h"

#include <fmt/core.h>

#include "stillmap/io/bag/message_encoding.h"
#include "stillmap/io/cloud/cloud_file.h"
#include "stillmap/io/imu_file.h"
#include "stillmap/io/recording/source_list.h"
#include "stillmap/io/recording/source_reader.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/sim/record/layout.h"
#include "stillmap/sim/record/stream_files.h"
#include "stillmap/sim/ros/robot_frames.h"
#include "stillmap/sim/sensors/camera.h"
#include "stillmap/sim/sensors/motion_sensors.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

// Messages are made only when their turn comes, so that they are written in order of time.
class BagSchedule {
 public:
  BagSchedule(const Experiment& experiment, const fs::path& recording)
      : experiment_(experiment), recording_(recording), bag_(recording / kBagFile) {}

  void AddRobot(std::size_t index, const RobotFrames& frames) {
    const RobotSpec& robot = experiment_.scenario.robots[index];
    for (const Time time :
         ReadTrajectory(recording_ / "robots" / robot.name / "groundtruth.txt").Times()) {
      events_.emplace_back(time, [=, this, &frames] {
        const Joints joints = experiment_.logs[index].At(ToSeconds(time)).position;
        std::vector<FrameLink> links = frames.JointLinks(joints);
        links.insert(links.begin(), {kWorldFrame, frames.body, WorldFromBody(joints)});
        bag_.Write("/tf", time, TransformsMessage(time, links));
      });
    }
    frames_ = frames.sensors;
    for (std::size_t i = 0; i < robot.sensors.size(); ++i) {
      std::ranges::move(AllExtrinsicsOf(robot.sensors[i], frames_[i], frames),
                        std::back_inserter(mounts_));
      AddSensor({index, i}, frames.body);
    }
  }

  bool Write(const ProgressReport& report) {
    bag_.Write("/tf_static", Time(0), TransformsMessage(Time(0), mounts_), true);
    std::ranges::stable_sort(events_, {}, &Event::first);
    for (std::size_t i = 0; i < events_.size(); ++i) {
      if (!report(i, events_.size())) return false;
      events_[i].second();
    }
    bag_.Finish();
    return true;
  }

 private:
  using Event = std::pair<Time, std::function<void()>>;

  template <typename Make>
  void Add(Time time, const std::string& topic, const Make& make) {
    events_.emplace_back(time, [=, this] { bag_.Write('/' + topic, time, make()); });
  }

  void AddImu(const SensorIndex& index, const std::string& topic) {
    Warnings none;
    for (const ImuSample& sample :
         ReadImuFile(recording_ / PlaceOf(experiment_.scenario, index), none)) {
      Add(sample.time, topic,
          [=, frame = frames_[index.sensor]] { return ImuMessage(frame, sample); });
    }
  }

  void AddSensor(const SensorIndex& index, const std::string& body) {
    const SensorSpec& sensor = SpecOf(experiment_.scenario, index);
    const fs::path place = recording_ / PlaceOf(experiment_.scenario, index);
    const std::string frame = frames_[index.sensor];
    if (sensor.kind == SensorKind::kImu) return AddImu(index, frame);
    if (sensor.kind == SensorKind::kOdometry) return AddOdometry(index, frame, body);
    for (const StampedPose& pose : ReadTrajectory(place / "groundtruth.txt").poses) {
      Add(pose.time, frame + "/ground_truth", [=] { return PoseMessage(kWorldFrame, pose); });
    }
    if (sensor.kind == SensorKind::kCamera) {
      // The one that its calibration names is also offered as its own, which settles a run's
      // choice.
      if (const auto imu = FirstFixedTo(experiment_.scenario, index, SensorKind::kImu)) {
        AddImu(*imu, frame + "/imu");
      }
      return AddCamera(sensor, place, frame);
    }
    for (const Time time : SampleTimes(experiment_.scenario, index)) {
      Add(time, frame + "/points", [=] {
        return ScanMessage(
            frame, ScanOf(ReadCloud(place / FrameFile("scans", time, "pcd")), time, UINT8_MAX));
      });
    }
  }

  // It counts from where the body stood at first.
  void AddOdometry(const SensorIndex& index, const std::string& frame, const std::string& body) {
    const RobotLog& log = experiment_.logs[index.robot];
    mounts_.push_back({kWorldFrame, frame, WorldFromBody(log.At(0).position)});
    Odometer odometer(experiment_.scenario.robots[index.robot].kind);
    for (const Time time : SampleTimes(experiment_.scenario, index)) {
      Add(time, frame, [=, odometry = odometer.Read(log, time)] {
        return OdometryMessage(frame, body, odometry);
      });
    }
  }

  void AddCamera(const SensorSpec& sensor, const fs::path& folder, const std::string& frame) {
    const CameraUnit camera_unit = CalibrationOf(sensor);
    for (const ImageStream& stream : ImageStreamsOf(sensor, frame)) {
      const bool is_depth = stream.kind == "depth";
      const std::string own_frame = stream.frame;
      const double baseline = stream.baseline;
      Warnings none;
      const SourceList list =
          ReadImageList(folder / fmt::format("{}.txt", stream.kind), folder, none);
      for (std::size_t i = 0; i < list.times.size(); ++i) {
        const Time time = list.times[i];
        Add(time, stream.info,
            [=] { return CameraInfoMessage({time, own_frame}, camera_unit.camera, baseline); });
        Add(time, stream.images,
            [=, this, source = list.sources[i], units = camera_unit.depth_units_per_metre] {
              if (is_depth) {
                reader_.ReadDepth(source, depth_);
                return DepthMessage({time, own_frame}, depth_.whole, units);
              }
              reader_.ReadColour(source, colour_);
              return ColourMessage({time, own_frame}, colour_);
            });
      }
    }
  }

  const Experiment& experiment_;
  fs::path recording_;
  McapWriter bag_;
  std::vector<std::string> frames_;  // Of the sensors of the robot at hand.
  std::vector<FrameLink> mounts_;
  std::vector<Event> events_;
  SourceReader reader_;
  ColourImage colour_;
  StoredDepth depth_;
};

}  // namespace

bool ExportBag(const Experiment& experiment, const fs::path& recording,
               const ProgressReport& report) {
  BagSchedule schedule(experiment, recording);
  const std::vector<RobotFrames> robots = FramesOf(experiment.scenario);
  for (std::size_t i = 0; i < robots.size(); ++i) schedule.AddRobot(i, robots[i]);
  return schedule.Write(report);
}

}  // namespace stillmap::sim
