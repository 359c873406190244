#pragma once

#include <string>

#include "stillmap/io/recording/layout.h"

namespace stillmap {

struct InfoArguments {
  std::string input;
  SensorOverrides sensor;
  int threads = 1;
  bool json = false;
};

// Tells what the input is, and hands it to one of the rest.
void Info(const InfoArguments& arguments);

bool IsMapFile(const std::filesystem::path& path);
void MapInfo(const InfoArguments& arguments);
void RecordingInfo(const InfoArguments& arguments, const Layout& layout);

}  // namespace stillmap
