#include "stillmap/suite/worker_pool.h"

#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <csignal>

#include "stillmap/core/error.h"
#include "stillmap/io/child_process.h"
#include "stillmap/suite/supervisor.h"

namespace stillmap::suite {
namespace {

// It is built in, so that it needs no more than Dask of any Python.
std::string ClusterRunner() {
  const std::map<std::string_view, std::string_view> scripts = {
#include "cluster.inc"
  };
  return std::string(scripts.at("_cluster"));
}

}  // namespace

WorkerPool::WorkerPool(std::string scheduler, int local_jobs)
    : scheduler_(std::move(scheduler)), local_jobs_(local_jobs) {}

WorkerPool::~WorkerPool() {
  for (Worker& worker : workers_) kill(worker.process, SIGTERM);
  for (Worker& worker : workers_) Reap(worker);
}

void WorkerPool::Start(std::vector<std::string> command, std::size_t id) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category(), "no job can be started");
  }
  FileDescriptor ours(ends[0]);
  const FileDescriptor theirs(ends[1]);
  workers_.push_back({StartProgram(std::move(command), {theirs.get(), theirs.get()}, SIGTERM),
                      std::move(ours), id});
}

void WorkerPool::Submit(std::size_t id, Json order) {
  if (scheduler_.empty()) {
    Start({OwnProgram(), kJobCommand}, id);
  } else if (workers_.empty()) {
    try {
      Start({PythonProgram(), "-c", ClusterRunner(), scheduler_, OwnProgram(), kJobCommand}, id);
    } catch (const std::system_error& error) {
      throw InputError(fmt::format("--scheduler needs Python with Dask, but {}.", error.what()));
    }
  }
  order.update({{"id", id}, {"jobs_at_once", local_jobs_}});
  workers_.back().unsent += LineOf(order);
}

bool WorkerPool::Exchange(Worker& worker) {
  if (!worker.unsent.empty()) {
    const ssize_t sent = send(worker.socket.get(), worker.unsent.data(), worker.unsent.size(),
                              MSG_DONTWAIT | MSG_NOSIGNAL);
    worker.unsent.erase(0, std::max<ssize_t>(sent, 0));
  }
  std::array<char, 1 << 16> piece{};
  const ssize_t count = recv(worker.socket.get(), piece.data(), piece.size(), MSG_DONTWAIT);
  worker.heard.append(piece.data(), std::max<ssize_t>(count, 0));
  return count > 0 || (count < 0 && errno == EAGAIN);
}

void WorkerPool::Reap(Worker& worker) {
  worker.socket = FileDescriptor(-1);
  waitpid(worker.process, nullptr, 0);
}

void WorkerPool::TakeClustersAnswers(Worker& worker, bool is_open) {
  for (std::size_t end = 0; (end = worker.heard.find('\n')) != std::string::npos;) {
    const Json answer = Json::parse(worker.heard.substr(0, end), nullptr, false);
    worker.heard.erase(0, end + 1);
    if (answer.contains("id")) answers_.push_back({answer.at("id"), answer});
    if (answer.contains("fault")) throw InputError(answer.at("fault").get<std::string>());
  }
  if (is_open) return;
  Reap(worker);
  workers_.clear();
  throw std::runtime_error(
      fmt::format("the link to {} was lost. The same command resumes.", scheduler_));
}

std::optional<WorkerPool::Answer> WorkerPool::Poll() {
  constexpr int kWaitMilliseconds = 100;
  if (answers_.empty()) {
    std::vector<pollfd> watched;
    for (const Worker& worker : workers_) {
      const short events = worker.unsent.empty() ? POLLIN : POLLIN | POLLOUT;
      watched.push_back({worker.socket.get(), events, 0});
    }
    poll(watched.data(), watched.size(), kWaitMilliseconds);
    if (!scheduler_.empty()) {
      TakeClustersAnswers(workers_.front(), Exchange(workers_.front()));
    } else {
      workers_.remove_if([&](Worker& worker) {
        if (Exchange(worker)) return false;
        Reap(worker);
        const Json answer = Json::parse(worker.heard, nullptr, false);
        answers_.push_back(
            {worker.id, answer.is_object() ? answer : Json{{"error", "it was killed."}}});
        return true;
      });
    }
  }
  if (answers_.empty()) return std::nullopt;
  Answer answer = std::move(answers_.front());
  answers_.pop_front();
  return answer;
}

}  // namespace stillmap::suite
