#include "stillmap/io/child_process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <system_error>
#include <tuple>

namespace stillmap {

std::string PythonProgram() {
  const char* const chosen = std::getenv("STILLMAP_PYTHON");
  return chosen != nullptr ? chosen : "python3";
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
  std::vector<char*> pointers(arguments.size() + 1);
  for (std::size_t i = 0; i < arguments.size(); ++i) pointers[i] = arguments[i].data();
  Stream its_output;
  Stream its_errors;
  std::tie(output_, its_output) = OpenPipe();
  if (streams.keeps_errors) std::tie(errors_, its_errors) = OpenPipe();
  Stream its_input;
  if (streams.takes_input) std::tie(its_input, input_) = OpenSockets();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (streams.takes_input) {
    posix_spawn_file_actions_adddup2(&actions, fileno(its_input.get()), STDIN_FILENO);
  } else {
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  }
  posix_spawn_file_actions_adddup2(&actions, fileno(its_output.get()), STDOUT_FILENO);
  if (streams.keeps_errors) {
    posix_spawn_file_actions_adddup2(&actions, fileno(its_errors.get()), STDERR_FILENO);
  } else {
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  }
  // In a group of its own, so that Ctrl-C is ours to act on.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  const int error =
      posix_spawnp(&id_, pointers[0], &actions, &attributes, pointers.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category());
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
