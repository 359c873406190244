#pragma once

#include "stillmap/io/recording/recording.h"

namespace stillmap {

// A topic, or a list of files.
struct Stream {
  std::string name;
  std::string type;
  std::size_t count = 0;
  Time first{};
  Time last{};
  // The rest are empty where they do not apply, or nothing could be read.
  std::string frame{};
  std::string encoding{};
  std::optional<std::array<int, 2>> size{};
  std::optional<ScanTraits> scans{};

  std::optional<double> Rate() const;
};

// All that a recording holds, whether a run would use it or not. Faults become warnings.
std::vector<Stream> ListStreams(const Layout& layout, Warnings& warnings);

// Counts the files that are missing, and decodes some frames as a run would.
void CheckFrames(const Recording& recording, Warnings& warnings);

}  // namespace stillmap
