#pragma once

#include "stillmap/io/video_writer.h"
#include "stillmap/people/watcher.h"
#include "stillmap/results/summary.h"
#include "stillmap/robot/following/following.h"

namespace stillmap::results {

// What following leaves in its folder: track.txt, target.csv, annotated.mp4 and summary.json.
class FollowingLog {
 public:
  static FileNames Files() {
    return {"track.txt", "target.csv", "annotated.mp4", kSummaryFileName};
  }

  // The folder must exist.
  FollowingLog(std::filesystem::path folder, double frames_per_second);

  // `number` counts from 1.
  void Add(std::size_t number, const Frame& frame, const people::Watcher& watcher,
           const people::Glance& glance);
  // The last step's frame, if it had one.
  void Add(const robot::Following& following);

  // With the counts, before which come those of `first` and after which those of `last`.
  Json SummaryOf(const people::Watcher& watcher, const Json& first, const Json& last) const;
  // Returns why there is no video, if there is none. The rest is written all the same.
  std::string Write(const Json& summary);

  std::size_t frames() const { return frames_; }
  std::size_t frames_with_target() const { return with_target_; }
  // Of annotating, on this thread.
  double cpu_seconds() const { return cpu_seconds_; }

 private:
  void AddRow(std::size_t number, const Frame& frame, const people::Glance& glance,
              const std::string& of_robot);
  void Film(const Frame& frame, const people::Watcher& watcher, const people::Glance& glance,
            const std::string& caption);

  std::filesystem::path folder_;
  double frames_per_second_;
  std::string track_;
  std::string table_;
  std::unique_ptr<VideoWriter> video_;
  std::string video_fault_;
  std::size_t frames_ = 0;
  std::size_t with_target_ = 0;
  Json commands_ = Json::array();
  double cpu_seconds_ = 0;
};

// For a robot: its outcome, `interrupted`, `time_limit` or `failed`; and how far it came.
Json OutcomeOf(const robot::Following& following, bool was_interrupted);

}  // namespace stillmap::results
