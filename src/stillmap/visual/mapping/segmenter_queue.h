#pragma once

#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <thread>

#include "stillmap/core/detection.h"

namespace stillmap {

// Gives a segmenter one image after the other, on one lasting thread, since a runtime keeps much
// for each thread that has called it.
class SegmenterQueue {
 public:
  struct Result {
    Detections detections;
    double cpu_seconds = 0;
  };

  // Without a thread, an image is segmented when its result is asked for.
  SegmenterQueue(Segmenter& segmenter, bool use_thread);

  std::future<Result> Submit(const ColourImage& image);

 private:
  void Work(const std::stop_token& stop);

  Segmenter& segmenter_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<std::packaged_task<Result()>> tasks_;
  std::jthread worker_;  // Last, so that it stops before the rest is destroyed.
};

}  // namespace stillmap
