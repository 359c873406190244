#pragma once

#include <memory>

#include "stillmap/nn/hand_finder.h"
#include "stillmap/people/gesture.h"

namespace stillmap::people {

// A support vector machine with a radial kernel, one against one. It is trained when it is made, in
// a few hundredths of a second, on hands from DrawHand.
class GestureClassifier {
 public:
  GestureClassifier();
  ~GestureClassifier();

  Gesture Classify(const HandLandmarks& hand) const;

 private:
  struct Machine;
  std::unique_ptr<Machine> machine_;
};

}  // namespace stillmap::people
