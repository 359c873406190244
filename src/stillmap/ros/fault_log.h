#pragma once

#include <mutex>

#include "stillmap/ros/node_settings.h"

namespace stillmap::ros {

// The messages that were left out. Any thread may call it.
class FaultLog {
 public:
  void Note(TopicRole role, std::string cause);
  // Each topic's faults since the last call, summed up in one.
  Warnings Take(const NodeSettings& settings);

 private:
  struct Faults {
    std::size_t count = 0;
    std::string last;
  };

  std::mutex mutex_;
  ByRole<Faults> faults_;
};

}  // namespace stillmap::ros
