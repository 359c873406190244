#pragma once

namespace stillmap {

double ThreadCpuSeconds();
double ProcessCpuSeconds();
double PeakMemoryMegabytes();
// On the clock, with the loading of libraries. It is up to a hundredth of a second too long.
double SecondsSinceLaunch();

// Adds the CPU time that this thread spends in a scope to a total.
class ScopedCpuTimer {
 public:
  explicit ScopedCpuTimer(double& total_seconds) : total_seconds_(total_seconds) {}
  ScopedCpuTimer(const ScopedCpuTimer&) = delete;
  ScopedCpuTimer& operator=(const ScopedCpuTimer&) = delete;
  ~ScopedCpuTimer() { total_seconds_ += ThreadCpuSeconds() - start_; }

 private:
  double& total_seconds_;
  double start_ = ThreadCpuSeconds();
};

}  // namespace stillmap
