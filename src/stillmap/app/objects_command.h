#pragma once

#include <string>
#include <utility>
#include <vector>

namespace stillmap {

struct ObjectsArguments {
  std::string map;
  std::vector<std::pair<std::string, std::string>> renamed;  // Old and new.
  std::vector<std::string> deleted;
  std::string output;
  int threads = 1;
  bool json = false;
};

// Makes all of the changes or none, and lists what the map then holds.
void Objects(const ObjectsArguments& arguments);

}  // namespace stillmap
