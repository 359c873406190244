#pragma once

#include <chrono>
#include <cstddef>
#include <string_view>

// Everything here goes to standard error, which leaves standard output to results.
namespace stillmap {

void Announce(std::string_view text);
void Note(std::string_view text);  // Nothing if it is empty.
void Warn(std::string_view text);

// A bar on a terminal, and a line every few seconds elsewhere.
class Progress {
 public:
  // 0 if the total is not known.
  explicit Progress(std::size_t total);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void Show(std::size_t done);
  // In place of a count.
  void Say(std::string_view text);

 private:
  bool IsDue();

  std::size_t total_;
  std::chrono::steady_clock::time_point last_shown_ = std::chrono::steady_clock::now();
};

}  // namespace stillmap
