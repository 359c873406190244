#pragma once

#include "stillmap/io/recording.h"

namespace stillmap {

// Reads a recording's scans as frames come to need them, and passes over those between.
class ScanStream {
 public:
  explicit ScanStream(std::span<const ScanFile> files) : files_(files) {}

  // The latest that began by this time, unless it was given before. Throws InputError if its file
  // is damaged; the stream goes on after that.
  std::optional<LidarScan> TakeUpTo(Time time);

 private:
  std::span<const ScanFile> files_;  // Those still to come.
};

}  // namespace stillmap
