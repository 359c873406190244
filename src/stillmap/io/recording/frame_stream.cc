#include "stillmap/io/recording/frame_stream.h"

#include <algorithm>
#include <utility>

#include "stillmap/core/cpu_time.h"

namespace stillmap {
namespace {

// One for the caller, and slack for frames that take it longer than others.
int SpareSlotsFor(const Camera& camera) {
  constexpr int kSparePixels = 5 * 640 * 480;
  return std::clamp(kSparePixels / (camera.width() * camera.height()), 3, 5);
}

}  // namespace

FrameStream::FrameStream(const Recording& recording, int worker_count, const MaskFolder* masks)
    : recording_(recording),
      masks_(masks),
      slots_(worker_count == 0 ? 1
                               : worker_count + SpareSlotsFor(recording.rig.main_camera().camera)) {
  // A video can only be decoded in order.
  is_video_ =
      !recording.frames.empty() && std::holds_alternative<VideoFrame>(recording.frames[0].colour);
  if (is_video_) worker_count = std::min(worker_count, 1);
  for (int i = 0; i < worker_count; ++i) {
    workers_.emplace_back([this](const std::stop_token& stop) { DecodeAhead(stop); });
  }
}

Message* FrameStream::Next() {
  std::unique_lock lock(mutex_);
  if (next_to_give_ == recording_.frames.size()) return nullptr;
  released_count_ = next_to_give_;
  Slot& slot = SlotOf(next_to_give_);
  // Waking a thread is dear, so workers sleep until they have a few frames to do.
  if (2 * FreeSlots() >= slots_.size()) changed_.notify_all();
  const bool may_decode = workers_.empty() || !is_video_;
  while (!slot.ready && may_decode && FreeSlots() > 0 &&
         next_to_decode_ < recording_.frames.size()) {
    DecodeNext(lock, loader_);
  }
  changed_.wait(lock, [&] { return slot.ready; });
  slot.ready = false;
  ++next_to_give_;
  decode_cpu_seconds_ += std::exchange(slot.cpu_seconds, 0);
  if (slot.failure) std::rethrow_exception(slot.failure);
  return &slot.loaded;
}

void FrameStream::DecodeNext(std::unique_lock<std::mutex>& lock, FrameLoader& loader) {
  const std::size_t index = next_to_decode_++;
  lock.unlock();
  Decode(index, loader);
  lock.lock();
  SlotOf(index).ready = true;
  changed_.notify_all();
}

void FrameStream::Decode(std::size_t index, FrameLoader& loader) {
  Slot& slot = SlotOf(index);
  const ScopedCpuTimer timer(slot.cpu_seconds);
  slot.loaded.sensor = kCameraId;
  slot.loaded.fault.clear();
  slot.loaded.time = recording_.frames[index].time;
  try {
    loader.Load(recording_.frames[index], std::get<Frame>(slot.loaded.content));
  } catch (const InputError& error) {
    slot.loaded.fault = error.what();
  } catch (...) {
    slot.failure = std::current_exception();
  }
}

void FrameStream::DecodeAhead(const std::stop_token& stop) {
  FrameLoader loader(recording_, masks_);
  std::unique_lock lock(mutex_);
  const auto has_free_slot = [&] { return FreeSlots() > 0; };
  while (changed_.wait(lock, stop, has_free_slot) && next_to_decode_ < recording_.frames.size()) {
    DecodeNext(lock, loader);
  }
}

}  // namespace stillmap
