#pragma once

#include <filesystem>
#include <mutex>
#include <string>
#include <vector>

#include "stillmap/io/bag/bag_files.h"

namespace stillmap {

// A ROS 1 bag, a ROS 2 SQLite bag or MCAP, in one file or several, with any compression. It is
// walked once, and messages are then read by their places. Nothing is loaded whole.
class Bag {
 public:
  // Throws InputError if no part can be read; other faults become warnings.
  Bag(const std::filesystem::path& path, const StorageVisitor& visitor,
      std::vector<std::string>& warnings);

  const std::filesystem::path& path() const { return path_; }
  std::string_view format() const { return parts_.front().format; }

  // Several threads may call it. Throws FormatError.
  void Read(const MessagePlace& place, std::string& bytes) const;

 private:
  std::vector<std::string> WalkLastPart(const StorageVisitor& visitor, std::size_t& message_count);

  std::filesystem::path path_;
  std::vector<BagPart> parts_;
  mutable std::mutex mutex_;
  mutable std::uint32_t part_in_use_ = 0;
};

}  // namespace stillmap
