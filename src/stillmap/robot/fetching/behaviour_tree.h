#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace stillmap::robot {

enum class Status : std::uint8_t { kRunning, kSuccess, kFailure };

// It is ticked once a step until it ends. Its state is what it has captured, so a copy that was
// never ticked begins anew.
using Node = std::function<Status()>;

// Each child in turn, until one fails.
Node Sequence(std::vector<Node> children);
// Each child in turn, until one succeeds.
Node Fallback(std::vector<Node> children);
Node Retry(int attempts, const Node& child);

}  // namespace stillmap::robot
