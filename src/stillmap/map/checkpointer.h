#pragma once

#include <future>
#include <optional>

#include "stillmap/map/map_writer.h"

namespace stillmap {

// Saves a map now and then during a run, so that a crash loses only the last seconds.
class Checkpointer {
 public:
  // Where there is no file yet, `map` is saved at once. Any other stays until there is something
  // to put in its place.
  Checkpointer(const std::filesystem::path& path, const std::optional<Camera>& camera,
               const Map& map, bool use_thread);

  // Call after each frame. Throws if an earlier save has failed.
  void Update(const Map& map, Time time);
  // Saves at once, unless the map is empty. Updates that follow may be on another clock.
  void Finish(const Map& map);

  double cpu_seconds() const { return cpu_seconds_; }

 private:
  void Save(const Map& map);

  MapWriter writer_;
  bool use_thread_;
  std::optional<Time> due_;
  double cpu_seconds_ = 0;
  std::future<void> pending_;  // Last, so that it ends before the rest is destroyed.
};

}  // namespace stillmap
