#pragma once

#include "stillmap/app/behaviours/staging_flags.h"

namespace stillmap {

struct FetchArguments {
  std::string name;
  std::string output;
  std::string scenario = "errand";
  StagingFlags staging;
  std::string segmenter;
  bool takes_it_away = false;
  int threads = 1;
  bool json = false;
};

// False unless the robot says that it has delivered. Throws InputError, which lists the objects, if
// none has the name.
bool Fetch(const FetchArguments& arguments);

}  // namespace stillmap
