#include "stillmap/io/recording/scan_stream.h"

#include <algorithm>

#include "stillmap/core/cpu_time.h"
#include "stillmap/core/error.h"
#include "stillmap/core/quantile.h"

namespace stillmap {

ScanTraits SampleScans(std::span<const Source> sources) {
  constexpr std::size_t kSampledScans = 5;
  ScanTraits scans;
  SourceReader reader;
  float brightest = 0;
  std::string fault;
  bool has_read_one = false;
  bool has_height = false;
  for (const std::size_t index : SpreadOver(sources.size(), kSampledScans)) {
    try {
      const Cloud cloud = reader.ReadScan(sources[index]);
      scans.points = std::max(scans.points, cloud.points.size());
      scans.seconds = std::max(scans.seconds, cloud.Seconds());
      brightest = std::max(brightest, cloud.MaxIntensity());
      has_read_one = true;
      has_height |= !IsFlat(cloud.points);
    } catch (const InputError& error) {
      if (fault.empty()) fault = error.what();
    }
  }
  if (!has_read_one) throw InputError(fault);
  scans.intensity_range = IntensityRangeOf(brightest);
  scans.is_flat = scans.points > 0 && !has_height;
  return scans;
}

std::optional<LidarScan> ScanStream::TakeUpTo(Time time) {
  const std::vector<Time>& times = scans_.list.times;
  const std::size_t due = std::ranges::upper_bound(times, time) - times.begin();
  if (due <= taken_) return std::nullopt;
  taken_ = due;
  return ScanOf(reader_.ReadScan(scans_.list.sources[due - 1]), times[due - 1],
                scans_.traits.intensity_range);
}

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
