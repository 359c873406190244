#include "stillmap/io/recording/scan_queue.h"

#include "stillmap/core/cpu_time.h"
#include "stillmap/core/error.h"

namespace stillmap {

LoadedScan ScanQueue::Load(std::size_t index) {
  const double start = ThreadCpuSeconds();
  LoadedScan loaded{scans_.list.times[index]};
  try {
    Cloud cloud = reader_.ReadScan(scans_.list.sources[index]);
    const Time duration = FromSeconds(cloud.Seconds());
    loaded.dropped_points = cloud.stored_points - cloud.points.size();
    loaded.scan = ScanOf(std::move(cloud), loaded.stamp, scans_.traits.intensity_range);
    loaded.end = std::max(loaded.stamp, loaded.scan.start + duration);
  } catch (const InputError& error) {
    loaded.fault = error.what();
  }
  loaded.cpu_seconds = ThreadCpuSeconds() - start;
  return loaded;
}

LoadedScan ScanQueue::Next() {
  LoadedScan loaded = ahead_.valid() ? ahead_.get() : Load(given_);
  if (++given_ < scans_.list.times.size() && use_thread_) {
    ahead_ = std::async(std::launch::async, &ScanQueue::Load, this, given_);
  }
  return loaded;
}

}  // namespace stillmap
