#include "stillmap/io/child_process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <system_error>
#include <tuple>

#include "stillmap/io/file_descriptor.h"

namespace stillmap {

std::string PythonProgram() {
  const char* const chosen = std::getenv("STILLMAP_PYTHON");
  return chosen != nullptr ? chosen : "python3";
}

// By fork, since a spawned program would count our memory towards its peak.
pid_t StartProgram(std::vector<std::string> words, const StandardStreams& streams,
                   int orphan_signal) {
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  // It carries the child's errno, or closes when the program starts.
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category());
  const FileDescriptor report(ends[0]);
  const pid_t id = fork();
  if (id == 0) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, orphan_signal);
    std::signal(SIGXFSZ, SIG_DFL);
    // Outside the terminal's group, writing to it could otherwise stop the program.
    std::signal(SIGTTOU, SIG_IGN);
    dup2(streams.input, STDIN_FILENO);
    dup2(streams.output, STDOUT_FILENO);
    if (streams.errors >= 0) dup2(streams.errors, STDERR_FILENO);
    execvp(pointers[0], pointers.data());
    _exit(write(ends[1], &errno, sizeof(errno)) < 0 ? 1 : 0);
  }
  int error = id < 0 ? errno : 0;
  close(ends[1]);
  while (read(report.get(), &error, sizeof(error)) < 0 && errno == EINTR) {
  }
  if (error == 0) return id;
  if (id > 0) waitpid(id, nullptr, 0);
  throw std::system_error(error, std::generic_category(), words[0] + " cannot be started");
}

std::pair<ChildProcess::Stream, ChildProcess::Stream> ChildProcess::OpenPipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category());
  return {Stream(fdopen(ends[0], "r")), Stream(fdopen(ends[1], "w"))};
}

std::pair<ChildProcess::Stream, ChildProcess::Stream> ChildProcess::OpenSockets() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category());
  }
  return {Stream(fdopen(ends[0], "r")), Stream(fdopen(ends[1], "w"))};
}

ChildProcess::ChildProcess(std::vector<std::string> arguments, const Streams& streams) {
  Stream its_output;
  Stream its_errors;
  std::tie(output_, its_output) = OpenPipe();
  if (streams.keeps_errors) std::tie(errors_, its_errors) = OpenPipe();
  Stream its_input;
  if (streams.takes_input) std::tie(its_input, input_) = OpenSockets();
  const FileDescriptor nothing = OpenDescriptor("/dev/null", O_RDWR);
  const auto or_nothing = [&](const Stream& end) {
    return end ? fileno(end.get()) : nothing.get();
  };
  id_ = StartProgram(std::move(arguments),
                     {or_nothing(its_input), or_nothing(its_output), or_nothing(its_errors)});
}

ChildProcess::~ChildProcess() {
  Kill();
  Succeeds();
}

void ChildProcess::Send(std::span<const std::byte> bytes) {
  while (input_ && !bytes.empty()) {
    const ssize_t sent = send(fileno(input_.get()), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) EndInput();
    if (sent > 0) bytes = bytes.subspan(sent);
  }
}

bool ChildProcess::Succeeds() {
  int status = -1;
  while (id_ > 0 && waitpid(id_, &status, 0) < 0 && errno == EINTR) {
  }
  id_ = 0;
  return status == 0;
}

void ChildProcess::Kill() const {
  if (id_ > 0) kill(id_, SIGKILL);
}

}  // namespace stillmap
