#include "stillmap/core/cpu_time.h"

#include <unistd.h>

#include <ctime>
#include <fstream>
#include <sstream>
#include <string>

namespace stillmap {
namespace {

double ReadClock(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace

double ThreadCpuSeconds() { return ReadClock(CLOCK_THREAD_CPUTIME_ID); }

double ProcessCpuSeconds() { return ReadClock(CLOCK_PROCESS_CPUTIME_ID); }

double PeakMemoryMegabytes() {
  // getrusage would report the peak of a larger parent, because it survives exec.
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:" && status >> kilobytes) break;
  }
  return kilobytes / 1024;
}

double SecondsSinceLaunch() {
  constexpr int kFieldsFromNameToStart = 20;
  std::string status;
  std::getline(std::ifstream("/proc/self/stat"), status, '\0');
  std::istringstream fields(status.substr(status.rfind(')') + 1));
  std::string skipped;
  for (int i = 1; i < kFieldsFromNameToStart; ++i) fields >> skipped;
  double start_ticks = 0;
  if (!(fields >> start_ticks)) return ProcessCpuSeconds();
  return ReadClock(CLOCK_BOOTTIME) - start_ticks / static_cast<double>(sysconf(_SC_CLK_TCK));
}

}  // namespace stillmap
