#include "stillmap/sim/record/bag_export.h"

#include <fmt/core.h>

#include <cctype>
#include <set>

#include "stillmap/io/bag/message_encoding.h"
#include "stillmap/io/cloud/cloud_file.h"
#include "stillmap/io/imu_file.h"
#include "stillmap/io/recording/source_list.h"
#include "stillmap/io/recording/source_reader.h"
#include "stillmap/io/trajectory_file.h"
#include "stillmap/sim/record/layout.h"
#include "stillmap/sim/record/stream_files.h"
#include "stillmap/sim/sensors/camera.h"
#include "stillmap/sim/sensors/motion_sensors.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

constexpr const char* kWorldFrame = "world";

// Messages are made only when their turn comes, so that they are written in order of time.
class BagSchedule {
 public:
  BagSchedule(const Experiment& experiment, const fs::path& recording)
      : experiment_(experiment), recording_(recording), bag_(recording / kBagFile) {}

  void AddRobot(std::size_t index) {
    const RobotSpec& robot = experiment_.scenario.robots[index];
    const std::string name = Claim("", robot.name);
    const std::string body = Claim(name, "base_link");
    const std::string head = robot.kind == RobotKind::kOmni ? Claim(name, "head") : body;
    for (const Time time :
         ReadTrajectory(recording_ / "robots" / robot.name / "groundtruth.txt").Times()) {
      events_.emplace_back(time, [=, this] {
        const Joints joints = experiment_.logs[index].At(ToSeconds(time)).position;
        std::vector<FrameLink> links = {{kWorldFrame, body, WorldFromBody(joints)}};
        if (head != body) {
          links.push_back({body, head, WorldFromBody(joints).Inverse() * WorldFromHead(joints)});
        }
        bag_.Write("/tf", time, TransformsMessage(time, links));
      });
    }
    frames_.clear();
    for (const SensorSpec& sensor : robot.sensors) frames_.push_back(Claim(name, sensor.name));
    for (std::size_t i = 0; i < robot.sensors.size(); ++i) {
      const SensorSpec& sensor = robot.sensors[i];
      const bool is_on_head = sensor.on_head && head != body;
      const Pose carrier =
          is_on_head ? WorldFromHead(Joints::Zero()) : WorldFromBody(Joints::Zero());
      mounts_.push_back({is_on_head ? head : body, frames_[i],
                         carrier.Inverse() * WorldFromSensor(Joints::Zero(), sensor)});
      AddSensor({index, i}, body);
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

  // ROS allows letters, digits and underscores, and no digit in front.
  std::string Claim(const std::string& space, std::string name) {
    std::ranges::replace_if(name, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
    if (std::isalpha(static_cast<unsigned char>(name[0])) == 0) name.insert(0, "n");
    if (!space.empty()) name.insert(0, space + '/');
    while (!names_.insert(name).second) name += '2';
    return name;
  }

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
    mounts_.back() = {kWorldFrame, frame, WorldFromBody(log.At(0).position)};
    Odometer odometer(experiment_.scenario.robots[index.robot].kind);
    for (const Time time : SampleTimes(experiment_.scenario, index)) {
      Add(time, frame, [=, odometry = odometer.Read(log, time)] {
        return OdometryMessage(frame, body, odometry);
      });
    }
  }

  void AddCamera(const SensorSpec& sensor, const fs::path& folder, const std::string& frame) {
    const Rig rig = CalibrationOf(sensor);
    const std::string colour = sensor.camera.baseline > 0 ? "left" : "color";
    for (const std::string_view stream : StreamsOf(sensor.camera)) {
      const bool is_depth = stream == "depth";
      const double baseline = stream == "right" ? sensor.camera.baseline : 0;
      const std::string space = fmt::format("{}/{}", frame, stream == "rgb" ? colour : stream);
      const std::string own_frame = baseline > 0 ? space : frame;
      if (baseline > 0) mounts_.push_back({frame, own_frame, {.translation = {baseline, 0, 0}}});
      Warnings none;
      const SourceList list = ReadImageList(folder / fmt::format("{}.txt", stream), folder, none);
      for (std::size_t i = 0; i < list.times.size(); ++i) {
        const Time time = list.times[i];
        Add(time, space + "/camera_info",
            [=] { return CameraInfoMessage({time, own_frame}, rig.camera, baseline); });
        Add(time, space + "/image_raw",
            [=, this, source = list.sources[i], units = rig.depth_units_per_metre] {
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
  std::set<std::string> names_ = {kWorldFrame, "tf", "tf_static"};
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
  for (std::size_t robot = 0; robot < experiment.logs.size(); ++robot) schedule.AddRobot(robot);
  return schedule.Write(report);
}

}  // namespace stillmap::sim
