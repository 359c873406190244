#pragma once

#include <sys/types.h>

#include <cstdio>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace stillmap {

// The Python that the user chose, or else the usual one.
std::string PythonProgram();

// What a program gets as its standard streams. Errors go where ours do if that is -1.
struct StandardStreams {
  int input;
  int output;
  int errors = -1;
};

// From the PATH, and in a group of its own, so that Ctrl-C is ours to act on. It gets
// `orphan_signal`, if any, when the calling thread ends. Throws std::system_error if it cannot be
// started.
pid_t StartProgram(std::vector<std::string> words, const StandardStreams& streams,
                   int orphan_signal = 0);

// A program from the PATH, whose standard output is read. No shell sees its arguments.
class ChildProcess {
 public:
  struct Streams {
    bool keeps_errors = false;  // Those must then be read too.
    bool takes_input = false;
  };

  // Throws std::system_error if it cannot be started.
  ChildProcess(std::vector<std::string> arguments, const Streams& streams);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  // Ends the program if it still runs.
  ~ChildProcess();

  std::FILE* output() { return output_.get(); }
  std::FILE* errors() { return errors_.get(); }

  // Nothing happens if it has ended.
  void Send(std::span<const std::byte> bytes);
  void EndInput() { input_.reset(); }
  // Waits for its end.
  bool Succeeds();
  // Its streams then come to their ends.
  void Kill() const;

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };
  using Stream = std::unique_ptr<std::FILE, Closer>;

  // The end to read, and the end to write.
  static std::pair<Stream, Stream> OpenPipe();
  // Likewise. Writing to a pipe whose reader has died would kill this program.
  static std::pair<Stream, Stream> OpenSockets();

  pid_t id_ = 0;
  Stream input_;
  Stream output_;
  Stream errors_;
};

}  // namespace stillmap
