#pragma once

#include <filesystem>

#include "stillmap/report/report.h"
#include "stillmap/slam/session.h"

namespace stillmap {

// Keeps pictures of what moves in frames or scans: a few for the report, and all for --save-motion.
class MotionPictures {
 public:
  // Nothing is written if `folder` is empty. `count` is that of the frames, or 0 if it is not
  // known.
  MotionPictures(std::filesystem::path folder, std::size_t count);

  // For the message that the session has just tracked, or tried to.
  void Take(const Session& session, const Message& message, std::size_t index, bool is_tracked);

  std::vector<Snapshot>& snapshots() { return snapshots_; }

 private:
  bool MakeRoomFor(std::size_t index);
  void TakeFrame(const Session& session, const Frame& frame, bool is_tracked, bool is_shown);
  void TakeScan(const Session& session, const Message& message, bool is_shown);

  std::filesystem::path folder_;
  std::size_t count_;
  std::size_t interval_ = 1;
  std::vector<Snapshot> snapshots_;
  GreyImage motion_;
  GreyImage masks_;
};

}  // namespace stillmap
