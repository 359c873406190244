#pragma once

#include <sys/types.h>

#include <exception>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace stillmap::suite {

using ShouldStop = std::function<bool()>;

// The work was given up on request, and has no result.
struct Stopped : std::exception {};

// This program's file.
std::string OwnProgram();

struct Ending {
  int exit_status = 0;
  int signal = 0;  // That killed it.
  bool timed_out = false;
  // With the descendants that it waited for. Memory is that of the largest.
  double wall_seconds = 0;
  double cpu_seconds = 0;
  double peak_memory_mb = 0;

  bool IsClean() const { return exit_status == 0 && signal == 0 && !timed_out; }
};

// Runs a program to its end, and then ends what it left running. Throws Stopped.
Ending Supervise(const std::vector<std::string>& words, const std::filesystem::path& log,
                 double timeout_seconds, const ShouldStop& should_stop);

// The last one with any text, shortened and printable.
std::string LastLineOf(const std::filesystem::path& log);

// Such as "exit status 1: " and the log's last line.
std::string Explain(const Ending& ending, const std::filesystem::path& log);

}  // namespace stillmap::suite
