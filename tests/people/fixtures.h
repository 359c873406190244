#pragma once

#include "stillmap/people/watcher.h"
#include "support/checks.h"
#include "support/random.h"

namespace stillmap::people::test {

using stillmap::test::Random;

inline Time TimeOf(int frame) { return frame * std::chrono::milliseconds(100); }

// Looks that are half a person's and half their top's, with noise.
class Cast {
 public:
  Look LookOf(int person, int top) {
    Look look(64);
    Random own(100 + person);
    Random worn(200 + top);
    for (int i = 0; i < look.size(); ++i) {
      look[i] = static_cast<float>((i % 2 == 0 ? own : worn).Normal(1) + noise_.Normal(0.3));
    }
    return look.normalized();
  }

  // By default each wears a top of their own.
  PersonSighting At(float x, int person, std::optional<int> top = {}) {
    return {{Eigen::Vector2f(x - 20, 100), Eigen::Vector2f(x + 20, 220)},
            0.9F,
            LookOf(person, top.value_or(person))};
  }

 private:
  Random noise_;
};

}  // namespace stillmap::people::test
