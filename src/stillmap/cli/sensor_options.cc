#include "stillmap/cli/sensor_options.h"

namespace stillmap {

namespace {

void AddTopic(CLI::App& command, const char* flag, std::string& topic, const char* description) {
  command.add_option(flag, topic, description)
      ->type_name("TOPIC")
      ->group("Where several of a bag's topics fit");
}

}  // namespace

void AddCameraOptions(CLI::App& command, SensorOverrides& overrides) {
  command
      .add_option("--calib", overrides.calibration,
                  "Stillmap's, ORB-SLAM's, Kalibr's, ROS's, EuRoC's or KITTI's calibration")
      ->type_name("FILE");
  AddParsed(command, "--intrinsics", overrides.intrinsics, ParseIntrinsics,
            "In pixels. Not needed where the recording has a calibration")
      ->type_name("fx,fy,cx,cy[,k1,k2,p1,p2,k3]");
  AddParsed(command, "--depth-scale", overrides.depth_units_per_metre, ParseDepthScale,
            "Default: the recording's own. Millimetres are 1000, and TUM's is 5000")
      ->type_name("UNITS_PER_METRE");
  AddParsed(command, "--fps", overrides.frames_per_second, ParseFrameRate,
            "For a video, or files without times.txt. Default: their own, or 30 images or 10 scans")
      ->type_name("RATE");
  command
      .add_option("--associations", overrides.associations,
                  "Rows that pair a folder's colour and depth images")
      ->type_name("FILE");
  AddTopic(command, "--image-topic", overrides.topics.image, "The colour or left images");
  AddTopic(command, "--depth-topic", overrides.topics.depth, "The depth images");
}

void AddSensorOptions(CLI::App& command, SensorOverrides& overrides) {
  AddParsed(command, "--sensors", overrides.sensors, ParseSensors,
            "Default: the best cameras that the recording has, or else its LiDAR; and its IMU")
      ->type_name("rgbd|stereo|mono|lidar[,imu]");
  AddCameraOptions(command, overrides);
  AddParsed(command, "--imu-time-offset", overrides.imu_time_offset, ParseOffset,
            "Added to the IMU's time stamps")
      ->type_name("SECONDS");
  command
      .add_option("--odometry", overrides.odometry,
                  "Poses, such as those of wheels, whose steps predict the motion")
      ->type_name("FILE|TOPIC");
  AddTopic(command, "--right-topic", overrides.topics.right, "The right images");
  AddTopic(command, "--imu-topic", overrides.topics.imu, "The IMU's samples");
  AddTopic(command, "--lidar-topic", overrides.topics.lidar, "The scans");
}

void AddFrameRange(CLI::App& command, FrameRange& frames) {
  AddParsed(command, "--frames", frames, ParseFrameRange,
            "From frame A, counted from 0, up to but without B. Either may be left out")
      ->type_name("A:B");
}

}  // namespace stillmap
