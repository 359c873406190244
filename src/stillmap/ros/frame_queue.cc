#include "stillmap/ros/frame_queue.h"

#include <algorithm>

namespace stillmap::ros {
namespace {

// One stream may lag the other by so many images.
constexpr std::size_t kMaxUnpaired = 15;

}  // namespace

MessageReader Received::Open() const {
  MessageReader reader(bytes, Serialisation::kCdr);
  reader.TakeHeader();
  return reader;
}

void FrameQueue::AddLead(Received message) {
  auto lead = std::make_shared<const Received>(std::move(message));
  if (!max_gap_) return Push({std::move(lead)});
  leads_.push_back(std::move(lead));
  Pair(*max_gap_);
  if (leads_.size() <= kMaxUnpaired) return;
  leads_.pop_front();
  ++unpaired_;
}

void FrameQueue::AddPartner(Received message) {
  if (!max_gap_) return;
  if (!partners_.empty()) partner_period_ = message.stamp - partners_.back()->stamp;
  partners_.push_back(std::make_shared<const Received>(std::move(message)));
  Pair(*max_gap_);
  if (partners_.size() > kMaxUnpaired) partners_.pop_front();
}

bool FrameQueue::MayGetNearerPartner(Time stamp, Time max_gap) const {
  // A little under half of the period, which varies.
  const Time near_enough = std::min(partner_period_ * 2 / 5, max_gap * 2 / 3);
  return partners_.empty() || stamp - partners_.back()->stamp > near_enough;
}

void FrameQueue::Pair(Time max_gap) {
  for (; !leads_.empty() && !MayGetNearerPartner(leads_[0]->stamp, max_gap); leads_.pop_front()) {
    const auto gap = [&](const auto& partner) {
      return std::chrono::abs(partner->stamp - leads_[0]->stamp);
    };
    partners_.erase(partners_.begin(), std::ranges::min_element(partners_, {}, gap));
    if (gap(partners_[0]) <= max_gap) {
      Push({leads_[0], partners_[0]});
    } else {
      ++unpaired_;
    }
  }
}

void FrameQueue::Push(ReceivedFrame frame) {
  frames_.push_back(std::move(frame));
  if (frames_.size() <= size_) return;
  frames_.pop_front();
  ++dropped_;
}

void FrameQueue::Clear() {
  leads_.clear();
  partners_.clear();
  frames_.clear();
  partner_period_ = {};
}

ReceivedFrame FrameQueue::Take() {
  ReceivedFrame frame = std::move(frames_.front());
  frames_.pop_front();
  return frame;
}

}  // namespace stillmap::ros
