#include "stillmap/app/console.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>

namespace stillmap {
namespace {

constexpr std::size_t kBarWidth = 40;

bool OnTerminal() {
  static const bool on_terminal = isatty(STDERR_FILENO) != 0;
  return on_terminal;
}

const char* EraseBar() { return OnTerminal() ? "\r\x1B[K" : ""; }

}  // namespace

void Announce(std::string_view text) { fmt::print(stderr, "{}{}\n", EraseBar(), text); }

void Note(std::string_view text) {
  if (!text.empty()) fmt::print(stderr, "{}note: {}\n", EraseBar(), text);
}

void Warn(std::string_view text) { fmt::print(stderr, "{}warning: {}\n", EraseBar(), text); }

Progress::Progress(std::size_t total) : total_(total) {}

Progress::~Progress() { std::fputs(EraseBar(), stderr); }

bool Progress::IsDue() {
  const auto now = std::chrono::steady_clock::now();
  if (now - last_shown_ < std::chrono::milliseconds(OnTerminal() ? 100 : 5000)) return false;
  last_shown_ = now;
  return true;
}

void Progress::Say(std::string_view text) {
  if (IsDue()) fmt::print(stderr, "{}{}{}", EraseBar(), text, OnTerminal() ? "" : "\n");
}

void Progress::Show(std::size_t done) {
  if (total_ == 0) return Say(fmt::format("{} frames", done));
  if (!IsDue()) return;
  if (OnTerminal()) {
    const std::size_t filled = kBarWidth * done / total_;
    fmt::print(stderr, "\r[{:#<{}}{:.<{}}] {} of {} frames", "", filled, "", kBarWidth - filled,
               done, total_);
  } else {
    fmt::print(stderr, "{} of {} frames\n", done, total_);
  }
}

}  // namespace stillmap
