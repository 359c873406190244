#include "stillmap/visual/mapping/segmenter_queue.h"

#include <utility>

#include "stillmap/core/cpu_time.h"

namespace stillmap {

SegmenterQueue::SegmenterQueue(Segmenter& segmenter, bool use_thread) : segmenter_(segmenter) {
  if (use_thread) worker_ = std::jthread([this](const std::stop_token& stop) { Work(stop); });
}

std::future<SegmenterQueue::Result> SegmenterQueue::Submit(const ColourImage& image) {
  // The result outlasts the call, and need not keep the copy.
  auto segment = [this, copy = image]() mutable {
    const double start = ThreadCpuSeconds();
    Detections detections = segmenter_.Segment(std::exchange(copy, {}));
    return Result{std::move(detections), ThreadCpuSeconds() - start};
  };
  if (!worker_.joinable()) return std::async(std::launch::deferred, std::move(segment));
  const std::scoped_lock lock(mutex_);
  changed_.notify_one();
  return tasks_.emplace_back(std::move(segment)).get_future();
}

void SegmenterQueue::Work(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (changed_.wait(lock, stop, [&] { return !tasks_.empty(); }) && !stop.stop_requested()) {
    std::packaged_task<Result()> task = std::move(tasks_.front());
    tasks_.pop_front();
    lock.unlock();
    task();
    lock.lock();
  }
}

}  // namespace stillmap
