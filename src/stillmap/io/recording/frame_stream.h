#pragma once

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "stillmap/core/message.h"
#include "stillmap/io/recording/frame_loader.h"

namespace stillmap {

// Gives out a recording's frames in order, decoding ahead into a ring of reused buffers.
class FrameStream {
 public:
  // The recording must outlast it. A caller that would have to wait decodes too.
  FrameStream(const Recording& recording, int worker_count, const MaskFolder* masks = nullptr);

  // Null at the end. The frame is valid until the next call, unless it is moved away.
  Message* Next();

  // Of all threads, for the frames given out so far.
  double decode_cpu_seconds() const { return decode_cpu_seconds_; }

 private:
  struct Slot {
    Message loaded;

    std::exception_ptr failure;
    double cpu_seconds = 0;
    bool ready = false;
  };

  void Decode(std::size_t index, FrameLoader& loader);
  void DecodeNext(std::unique_lock<std::mutex>& lock, FrameLoader& loader);
  std::size_t FreeSlots() const { return released_count_ + slots_.size() - next_to_decode_; }
  void DecodeAhead(const std::stop_token& stop);
  Slot& SlotOf(std::size_t index) { return slots_[index % slots_.size()]; }

  const Recording& recording_;
  const MaskFolder* masks_;
  FrameLoader loader_{recording_, masks_};  // The caller's.
  std::vector<Slot> slots_;
  bool is_video_ = false;
  double decode_cpu_seconds_ = 0;

  std::mutex mutex_;  // Guards the counters and each slot's `ready`.
  std::condition_variable_any changed_;
  std::size_t next_to_decode_ = 0;
  std::size_t next_to_give_ = 0;
  std::size_t released_count_ = 0;
  std::vector<std::jthread> workers_;  // Last, so that they stop before the rest is destroyed.
};

}  // namespace stillmap
