#include "stillmap/app/interruption.h"

#include <atomic>
#include <csignal>

namespace stillmap {
namespace {

std::atomic<bool> interrupted = false;

}  // namespace

// A repeated signal is not made fatal: `timeout` and some shells deliver one twice.
void CatchInterruptions() {
  struct sigaction action{};
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

bool WasInterrupted() { return interrupted; }

}  // namespace stillmap
