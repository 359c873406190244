#pragma once

#include <string>

namespace stillmap {

struct DetectArguments {
  std::string input;
  std::string model;
  std::string pose;
  std::string output = "detections";
  double min_score = 0.1;
  int threads = 1;
  bool json = false;
};

// False if it was interrupted.
bool Detect(const DetectArguments& arguments);

}  // namespace stillmap
