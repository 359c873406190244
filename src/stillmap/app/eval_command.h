#pragma once

#include <string>

#include "stillmap/eval/score.h"

namespace stillmap {

struct EvalArguments {
  std::string reference;
  std::string estimate;
  std::string reference_topic;
  std::string estimate_topic;
  ScoreOptions options;
  std::string report;
  int max_detections = 100;
  int threads = 1;
  bool json = false;
};

void Eval(const EvalArguments& arguments);

// COCO's average precision, and PCK.
void EvalDetections(const EvalArguments& arguments);

}  // namespace stillmap
