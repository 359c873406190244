#include "stillmap/io/scan_stream.h"

#include "stillmap/io/pcd_file.h"

namespace stillmap {

std::optional<LidarScan> ScanStream::TakeUpTo(Time time) {
  const auto later = std::ranges::upper_bound(files_, time, {}, &ScanFile::start);
  if (later == files_.begin()) return std::nullopt;
  const ScanFile& file = later[-1];
  files_ = {later, files_.end()};
  return LidarScan{file.start, ReadPcd(file.path)};
}

}  // namespace stillmap
