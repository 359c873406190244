#pragma once

#include <deque>
#include <list>
#include <optional>

#include "stillmap/io/file_descriptor.h"
#include "stillmap/suite/job.h"

namespace stillmap::suite {

// Those who carry out orders: a process here for each, or one that hands all to Dask.
class Crew {
 public:
  struct Answer {
    std::size_t id;
    Json content;  // With a `result` or an `error`.
  };

  // `scheduler` is Dask's address, or empty for up to `local_jobs` at a time on this machine.
  Crew(std::string scheduler, int local_jobs);
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  // Stops the jobs on this machine, and waits for that.
  ~Crew();

  bool HasRoom() const { return !scheduler_.empty() || std::ssize(hands_) < local_jobs_; }
  void Give(std::size_t id, Json order);
  // Waits for a moment at most. Throws if the scheduler is lost.
  std::optional<Answer> Listen();

 private:
  // A process whose standard input and output are one socket.
  struct Hand {
    pid_t process;
    FileDescriptor socket;
    std::size_t id;
    std::string unsent{};
    std::string heard{};
  };

  void Hire(std::vector<std::string> command, std::size_t id);
  // False once it has closed its end.
  static bool Exchange(Hand& hand);
  static void Dismiss(Hand& hand);
  void TakeClustersAnswers(Hand& hand, bool is_open);

  std::string scheduler_;
  int local_jobs_;
  std::list<Hand> hands_;
  std::deque<Answer> answers_;
};

}  // namespace stillmap::suite
