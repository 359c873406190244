#include "stillmap/suite/supervisor.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <condition_variable>
#include <csignal>
#include <fstream>
#include <mutex>
#include <thread>

#include "stillmap/core/text.h"
#include "stillmap/io/child_process.h"
#include "stillmap/io/file_descriptor.h"

namespace stillmap::suite {
namespace {

constexpr int kCannotStart = 127;  // As under a shell.

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kWatchInterval{50};
// A machine that goes down may kill the program a moment before us, and that is no crash.
constexpr std::chrono::seconds kShutdownGrace{1};

double SecondsOf(const timeval& time) {
  return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
}

}  // namespace

std::string OwnProgram() { return std::filesystem::read_symlink("/proc/self/exe"); }

Ending Supervise(const std::vector<std::string>& words, const std::filesystem::path& log,
                 double timeout_seconds, const ShouldStop& should_stop) {
  const FileDescriptor nothing = OpenDescriptor("/dev/null", O_RDONLY);
  const FileDescriptor output = OpenDescriptor(log, O_WRONLY | O_CREAT | O_TRUNC);
  const Clock::time_point start = Clock::now();
  const auto elapsed = [&] { return std::chrono::duration<double>(Clock::now() - start).count(); };
  pid_t id = 0;
  try {
    id = StartProgram(words, {nothing.get(), output.get(), output.get()}, SIGKILL);
  } catch (const std::system_error& error) {
    dprintf(output.get(), "error: %s.\n", error.what());
    return {.exit_status = kCannotStart};
  }
  Ending ending;
  {
    const std::jthread watch([&](const std::stop_token& has_ended) {
      std::mutex mutex;
      std::unique_lock lock(mutex);
      std::condition_variable_any alarm;
      while (!has_ended.stop_requested() && !should_stop() && !ending.timed_out) {
        alarm.wait_for(lock, has_ended, kWatchInterval, [] { return false; });
        ending.timed_out = !has_ended.stop_requested() && elapsed() > timeout_seconds;
      }
      kill(-id, SIGKILL);
      kill(id, SIGKILL);
    });
    // It is not reaped yet, so that its number stays ours to kill by.
    siginfo_t unused{};
    while (waitid(P_PID, id, &unused, WEXITED | WNOWAIT) != 0 && errno == EINTR) {
    }
    ending.wall_seconds = elapsed();
  }
  int status = 0;
  rusage usage{};
  wait4(id, &status, 0, &usage);
  ending.cpu_seconds = SecondsOf(usage.ru_utime) + SecondsOf(usage.ru_stime);
  ending.peak_memory_mb = static_cast<double>(usage.ru_maxrss) / 1024;
  ending.exit_status = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
  ending.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  const bool was_killed = ending.signal == SIGKILL || ending.signal == SIGTERM;
  if (was_killed && !ending.timed_out && !should_stop()) {
    std::this_thread::sleep_for(kShutdownGrace);
  }
  if (should_stop()) throw Stopped();
  return ending;
}

std::string LastLineOf(const std::filesystem::path& log) {
  constexpr std::streamoff kTailBytes = 4096;
  constexpr std::size_t kMaxShownBytes = 300;
  std::ifstream file(log, std::ios::ate);
  file.seekg(std::max<std::streamoff>(file.tellg() - kTailBytes, 0));
  std::string last;
  for (std::string line; std::getline(file, line);) {
    line.erase(line.find_last_not_of(" \t\r") + 1);
    // Our own errors may be followed by what was done all the same.
    if (!line.empty() && (line.starts_with("error: ") || !last.starts_with("error: "))) last = line;
  }
  return Printable(last, kMaxShownBytes);
}

std::string Explain(const Ending& ending, const std::filesystem::path& log) {
  if (ending.timed_out) return fmt::format("stopped after {:.3g} s", ending.wall_seconds);
  const std::string cause =
      ending.signal != 0 ? fmt::format("signal {} ({})", ending.signal, strsignal(ending.signal))
                         : fmt::format("exit status {}", ending.exit_status);
  const std::string last = LastLineOf(log);
  return last.empty() ? cause : fmt::format("{}: {}", cause, last);
}

}  // namespace stillmap::suite
