#pragma once

#include <future>

#include "stillmap/core/measurements.h"
#include "stillmap/io/recording/source_list.h"
#include "stillmap/io/recording/source_reader.h"

namespace stillmap {

// What a few of a LiDAR's scans show.
struct ScanTraits {
  std::size_t points = 0;     // In the largest.
  float seconds = 0;          // Of the longest. 0 if points have no times.
  float intensity_range = 0;  // 0 if they have no intensity.
  bool is_flat = false;       // All points have z = 0.
};

// Throws InputError if none of those few can be read.
ScanTraits SampleScans(std::span<const Source> sources);

struct Scans {
  SourceList list{};
  ScanTraits traits{};
};

// Reads scans as frames come to need them, and passes over those between.
class ScanStream {
 public:
  explicit ScanStream(const Scans& scans) : scans_(scans) {}

  // The latest that was stamped by this time, unless it was given before. Throws InputError if it
  // is damaged; the stream goes on after that.
  std::optional<LidarScan> TakeUpTo(Time time);

 private:
  const Scans& scans_;
  SourceReader reader_;
  std::size_t taken_ = 0;
};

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
