#pragma once

#include <stdexcept>
#include <string>

namespace stillmap {

// A fault in what the user gave us. The message names the file, the place, the cause and the way
// out. Every other exception is a failure of ours or of the machine.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Runs `work`, and puts where its values came from before the message of an InputError.
template <typename Work>
auto WithOrigin(const std::string& origin, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(origin.empty() ? error.what() : origin + ": " + error.what());
  }
}

}  // namespace stillmap
