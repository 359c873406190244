#include "stillmap/robot/fetching/behaviour_tree.h"

namespace stillmap::robot {
namespace {

Node InTurn(std::vector<Node> children, Status goes_on) {
  return [children = std::move(children), goes_on, next = std::size_t{0}]() mutable {
    for (; next < children.size(); ++next) {
      if (const Status status = children[next](); status != goes_on) return status;
    }
    return goes_on;
  };
}

}  // namespace

Node Sequence(std::vector<Node> children) { return InTurn(std::move(children), Status::kSuccess); }

Node Fallback(std::vector<Node> children) { return InTurn(std::move(children), Status::kFailure); }

Node Retry(int attempts, const Node& child) { return Fallback(std::vector<Node>(attempts, child)); }

}  // namespace stillmap::robot
