#pragma once

#include <string>

#include "stillmap/app/setting_text.h"

namespace stillmap {

struct RunArguments {
  std::string input;
  std::string output;
  SensorOverrides sensor;
  FrameRange frames;
  int stride = 1;
  MotionMode motion = MotionMode::kWeighted;
  lidar::Options lidar;
  bool save_motion = false;
  std::string segmenter;
  std::string masks;
  std::optional<std::vector<std::string>> dynamic_classes;
  bool objects = false;
  std::optional<std::vector<std::string>> object_classes;
  Ranging ranging = Ranging::kFused;
  std::string map;
  bool localise_only = false;
  std::optional<int> map_id;
  bool live = false;
  bool dense = false;
  bool mcap = false;
  bool kitti = false;
  int threads = 1;
  bool json = false;
};

// Which kind of sensor the flags other than --sensors call for.
SensorWish WishOf(const RunArguments& arguments);

// False if the run was interrupted, tracked next to nothing, or could not extend its map. Its
// results are written even then.
bool Run(RunArguments arguments);

}  // namespace stillmap
