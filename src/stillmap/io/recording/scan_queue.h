#pragma once

#include <future>

#include "stillmap/io/recording/scan_stream.h"

namespace stillmap {

struct LoadedScan {
  Time stamp{};
  Time end = stamp;  // Of its sweep.
  LidarScan scan{};
  std::string fault{};             // Why it could not be read; empty if it was.
  std::size_t dropped_points = 0;  // Those that were zero or not finite.
  double cpu_seconds = 0;
};

// Gives out all scans in order, and can read one ahead on a thread.
class ScanQueue {
 public:
  // The scans must outlast it.
  ScanQueue(const Scans& scans, bool use_thread) : scans_(scans), use_thread_(use_thread) {}

  // There must be one left.
  LoadedScan Next();

 private:
  LoadedScan Load(std::size_t index);

  const Scans& scans_;
  bool use_thread_;
  SourceReader reader_;
  std::size_t given_ = 0;
  std::future<LoadedScan> ahead_;  // Last, so that it ends before the rest is destroyed.
};

}  // namespace stillmap
