#pragma once

#include <memory>
#include <span>

#include "stillmap/people/crowd_tracker.h"
#include "stillmap/people/reid.h"

namespace stillmap::people {

// Says which track is the target. There is one kind for each generation of the method.
class Identifier {
 public:
  // `first` is the track that the user chose.
  static std::unique_ptr<Identifier> Make(Reid reid, int first, bool use_thread);

  explicit Identifier(int first) : target_(first) {}
  Identifier(const Identifier&) = delete;
  Identifier& operator=(const Identifier&) = delete;
  virtual ~Identifier() = default;

  // With each frame, from that of the choice on. Null while the target is lost. Its track may be
  // one that was not seen in this frame.
  const Track* Update(Time time, std::span<const Track> tracks);

  // Before the tracker takes a frame. It knows only the last few looks, which in a crowd are often
  // partly someone else's.
  virtual Leaning LeaningOver(const Sightings& /*sightings*/) const { return {}; }

  int reidentifications() const { return reidentifications_; }
  virtual int trainings() const { return 0; }

 protected:
  // `own` is the track that was the target so far, if it goes on. Without re-identification it
  // stays so.
  virtual const Track* Choose(Time /*time*/, std::span<const Track> /*tracks*/, const Track* own) {
    return own;
  }

  int target() const { return target_; }

 private:
  int target_;  // 0 while it is lost.
  int last_target_ = target_;
  int reidentifications_ = 0;
};

}  // namespace stillmap::people
