#pragma once

#include <string>

namespace stillmap {

struct InfoArguments {
  std::string input;
  int threads = 1;
  bool json = false;
};

void Info(const InfoArguments& arguments);

}  // namespace stillmap
