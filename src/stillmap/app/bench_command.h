#pragma once

#include <string>
#include <vector>

#include "stillmap/suite/suite.h"

namespace stillmap {

struct BenchArguments {
  std::string suite;
  std::string output;
  std::vector<std::string> only;
  std::string scheduler;
  int jobs = 1;
  int threads = 0;  // 0 for each job's share of its machine.
  bool json = false;
};

// False if it was interrupted, or some job could not be done. A method's failure is a result.
bool Bench(const BenchArguments& arguments, const suite::FlagRules& rules);

// The hidden command behind each job.
void BenchJob(const suite::FlagRules& rules);

}  // namespace stillmap
