#pragma once

#include <sys/types.h>

#include <cstdio>
#include <memory>
#include <string>
#include <vector>

namespace stillmap {

// The Python that the user chose, or else the usual one.
std::string PythonProgram();

// A program from the PATH, whose standard output is read. No shell sees its arguments.
class ChildProcess {
 public:
  // If it `keeps_errors`, those must be read too. Throws std::system_error if it cannot be started.
  ChildProcess(std::vector<std::string> arguments, bool keeps_errors);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  // Ends the program if it still runs.
  ~ChildProcess();

  std::FILE* output() { return output_.get(); }
  std::FILE* errors() { return errors_.get(); }

  // Its streams then come to their ends.
  void Kill() const;

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };
  using Stream = std::unique_ptr<std::FILE, Closer>;

  // The end to read, and the end to write.
  static std::pair<Stream, Stream> OpenPipe();

  pid_t id_ = 0;
  Stream output_;
  Stream errors_;
};

}  // namespace stillmap
