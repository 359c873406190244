#pragma once

#include <deque>
#include <list>
#include <optional>

#include "stillmap/io/file_descriptor.h"
#include "stillmap/suite/job.h"

namespace stillmap::suite {

// Workers that carry out orders: a process here for each, or one that hands all to Dask.
class WorkerPool {
 public:
  struct Answer {
    std::size_t id;
    Json content;  // With a `result` or an `error`.
  };

  // `scheduler` is Dask's address, or empty for up to `local_jobs` at a time on this machine.
  WorkerPool(std::string scheduler, int local_jobs);
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;
  // Stops the jobs on this machine, and waits for that.
  ~WorkerPool();

  bool HasRoom() const { return !scheduler_.empty() || std::ssize(workers_) < local_jobs_; }
  void Submit(std::size_t id, Json order);
  // Waits for a moment at most. Throws if the scheduler is lost.
  std::optional<Answer> Poll();

 private:
  // A process whose standard input and output are one socket.
  struct Worker {
    pid_t process;
    FileDescriptor socket;
    std::size_t id;
    std::string unsent{};
    std::string heard{};
  };

  void Start(std::vector<std::string> command, std::size_t id);
  // False once it has closed its end.
  static bool Exchange(Worker& worker);
  static void Reap(Worker& worker);
  void TakeClustersAnswers(Worker& worker, bool is_open);

  std::string scheduler_;
  int local_jobs_;
  std::list<Worker> workers_;
  std::deque<Answer> answers_;
};

}  // namespace stillmap::suite
