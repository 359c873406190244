#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include <map>
#include <vector>
#include "stillmap/core/readings.h"
#include "stillmap/core/rig.h"

namespace stillmap {

// A depth camera whose images are not registered to the colour camera's.
struct DepthCamera {
  Camera camera;
  Pose colour_from_depth;
  bool is_placed = true;  // If not, the pose is only a guess.
};

// The topics of a bag that the sensors publish on. Each is empty if it is not known.
struct TopicNames {
  std::string image{};
  std::string depth{};
  std::string right{};
  std::string imu{};
  std::string lidar{};
};

struct Calibration {
  Rig rig;
  // Both start from the recording's folder, and are empty if they are not stated.
  std::filesystem::path imu_file{};
  std::filesystem::path lidar_folder{};
  std::optional<DepthCamera> depth{};
  TopicNames topics{};
  std::string format{};
  bool states_size = true;  // If not, the cameras have the hint's size, or a guess.
  // Turns the frame that the images' name implies into that of the reading which was taken.
  Pose camera_from_named{};
  // Where the metadata contradicts itself or is silent, a sentence that says how.
  std::map<Question, std::string> doubts{};
  std::vector<std::string> warnings{};

  bool Doubts(Question question) const { return doubts.contains(question); }
};

// What the images show, where a file leaves a choice.
struct ImageHint {
  int width = 0;  // 0 if there are no images.
  int height = 0;
  bool is_colour = false;
  bool is_rectified = false;
  Readings readings{};
};

}  // namespace stillmap
