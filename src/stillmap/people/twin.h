#pragma once

#include <future>

#include "stillmap/people/head.h"
#include "stillmap/people/target_model.h"

namespace stillmap::people {

// Continual learning: a copy of the head is trained in the background on a pool of looks, while
// the head itself serves. It is swapped in at a fixed frame, so results repeat.
class Twin {
 public:
  Twin(int values, bool use_thread);

  Look Apply(const Look& look) const { return head_.Apply(look); }
  // At the last swap, nearly all of the others fitted worse.
  double misfit_of_others() const { return misfit_of_others_; }
  int swaps() const { return swaps_; }

  void AddTarget(Sample sample);
  void AddOther(const Look& look);
  // On whatever has come since the last training.
  void TrainEarly() { is_urgent_ = true; }

  // Once a frame. At a swap it gives the target's model, refitted for the new head.
  std::optional<TargetModel> Step();

 private:
  struct Lesson {
    Head head;
    TargetModel model;
    std::vector<Sample> pool;
    double misfit_of_others;
  };

  static Lesson Learn(Head head, std::vector<Sample> pool, const std::vector<Sample>& fresh,
                      const std::vector<Look>& others, int seed);

  Head head_;
  bool use_thread_;
  std::vector<Sample> pool_;  // The target's, as the embedder gave them.
  std::vector<Sample> fresh_;
  std::vector<Look> others_;
  std::size_t others_seen_ = 0;
  std::size_t fresh_others_ = 0;
  std::mt19937 random_;
  bool is_urgent_ = false;
  int frames_to_swap_ = 0;
  int swaps_ = 0;
  double misfit_of_others_ = 1;
  std::future<Lesson> lesson_;
};

}  // namespace stillmap::people
