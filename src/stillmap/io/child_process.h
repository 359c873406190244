#pragma once

#include <sys/types.h>

#include <cstdio>
#include <string>
#include <vector>

namespace stillmap {

// A program from the PATH, whose standard output is read. No shell sees its arguments.
class ChildProcess {
 public:
  // Throws std::system_error if it cannot be started.
  explicit ChildProcess(std::vector<std::string> arguments);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  // Ends the program if it still runs.
  ~ChildProcess();

  std::FILE* output() { return output_; }

 private:
  pid_t id_ = 0;
  std::FILE* output_ = nullptr;
};

}  // namespace stillmap
