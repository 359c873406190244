#include "stillmap/cli/commands.h"

namespace stillmap {

namespace {

void AddTopic(CLI::App& command, const char* flag, std::string& topic, const char* description) {
  AddValue(command, flag, "TOPIC", topic, description)
      ->group("Where several of a bag's topics fit");
}

}  // namespace

void AddCameraOptions(CLI::App& command, SensorOverrides& overrides) {
  AddValue(
      command, "--calib", "FILE", overrides.calibration,
      "A calibration of Stillmap, Kalibr, ROS, ORB-SLAM, VINS or the like, or a camera matrix");
  AddParsed(command, "--intrinsics", "fx,fy,cx,cy[,k1,k2,p1,p2,k3]", overrides.intrinsics,
            ParseIntrinsics, "In pixels. Not needed where the recording has a calibration");
  AddParsed(command, "--depth-scale", "UNITS_PER_METRE", overrides.depth_units_per_metre,
            ParseDepthScale,
            "Default: the recording's own. Millimetres are 1000, and TUM's is 5000");
  AddParsed(
      command, "--fps", "RATE", overrides.frames_per_second, ParseFrameRate,
      "For a video, or files without times.txt. Default: their own, or 30 images or 10 scans");
  AddValue(command, "--associations", "FILE", overrides.associations,
           "Rows that pair a folder's colour and depth images");
  AddParsed(command, "--assume", "WORD[,WORD]", overrides.readings, ParseReadings,
            "How to read a driver, such as rectified or degrees. Default: as the data show");
  AddTopic(command, "--image-topic", overrides.topics.image, "The colour or left images");
  AddTopic(command, "--depth-topic", overrides.topics.depth, "The depth images");
}

void AddSensorOptions(CLI::App& command, SensorOverrides& overrides) {
  AddParsed(command, "--sensors", "rgbd|stereo|mono|lidar[,imu]", overrides.sensors, ParseSensors,
            "Default: the best cameras that the recording has, or else its LiDAR; and its IMU");
  AddCameraOptions(command, overrides);
  AddParsed(command, "--imu-time-offset", "SECONDS", overrides.imu_time_offset, ParseOffset,
            "Added to the IMU's time stamps");
  AddValue(command, "--odometry", "FILE|TOPIC", overrides.odometry,
           "Poses, such as those of wheels, whose steps predict the motion");
  AddTopic(command, "--right-topic", overrides.topics.right, "The right images");
  AddTopic(command, "--imu-topic", overrides.topics.imu, "The IMU's samples");
  AddTopic(command, "--lidar-topic", overrides.topics.lidar, "The scans");
}

void AddFrameRange(CLI::App& command, FrameRange& frames) {
  AddParsed(command, "--frames", "A:B", frames, ParseFrameRange,
            "From frame A, counted from 0, up to but without B. Either may be left out");
}

}  // namespace stillmap
