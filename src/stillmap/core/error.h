#pragma once

#include <stdexcept>

namespace stillmap {

// A fault in what the user gave us. The message names the file, the place, the cause and the way
// out. Every other exception is a failure of ours or of the machine.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace stillmap
