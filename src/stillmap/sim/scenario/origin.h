#pragma once

#include <string>

#include "stillmap/core/error.h"

namespace stillmap::sim {

// Runs `work`, and lays an InputError from it at the place in the scenario that asked for it.
template <typename Work>
auto WithOrigin(const std::string& origin, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(origin.empty() ? error.what() : origin + ": " + error.what());
  }
}

}  // namespace stillmap::sim
