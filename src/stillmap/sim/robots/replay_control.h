#pragma once

#include <cstdint>

namespace stillmap::sim {

enum class ReplayControl : std::uint8_t {
  kTeleport,    // Each state is taken from the log.
  kController,  // The logged setpoints go through the controller and the physics.
  kBoth,        // As the last, but each step starts from the logged state.
};

}  // namespace stillmap::sim
