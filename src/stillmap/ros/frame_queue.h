#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>

#include "stillmap/io/bag/messages.h"

namespace stillmap::ros {

// An image or a scan, as it came.
struct Received {
  Time stamp{};
  std::string frame;
  MessageKind kind = MessageKind::kOther;
  std::string bytes;

  // Its header has been taken.
  MessageReader Open() const;
};

struct ReceivedFrame {
  std::shared_ptr<const Received> lead;
  std::shared_ptr<const Received> partner{};
};

// Gives each image the partner that is nearest in time, as soon as no nearer one can come, and
// keeps only the newest frames. Each stream must be added in order.
class FrameQueue {
 public:
  // Without `max_gap`, frames need no partner.
  FrameQueue(std::size_t size, std::optional<Time> max_gap) : size_(size), max_gap_(max_gap) {}

  void AddLead(Received message);
  void AddPartner(Received message);
  void Clear();

  bool empty() const { return frames_.empty(); }
  ReceivedFrame Take();

  // Frames that newer ones pushed out, and images that found no partner.
  std::size_t dropped() const { return dropped_; }
  std::size_t unpaired() const { return unpaired_; }

 private:
  using Messages = std::deque<std::shared_ptr<const Received>>;

  void Pair(Time max_gap);
  bool MayGetNearerPartner(Time stamp, Time max_gap) const;
  void Push(ReceivedFrame frame);

  std::size_t size_;
  std::optional<Time> max_gap_;
  Messages leads_;
  Messages partners_;
  Time partner_period_{};
  std::deque<ReceivedFrame> frames_;
  std::size_t dropped_ = 0;
  std::size_t unpaired_ = 0;
};

}  // namespace stillmap::ros
