#include "stillmap/suite/crew.h"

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

Crew::Crew(std::string scheduler, int local_jobs)
    : scheduler_(std::move(scheduler)), local_jobs_(local_jobs) {}

Crew::~Crew() {
  for (Hand& hand : hands_) kill(hand.process, SIGTERM);
  for (Hand& hand : hands_) Dismiss(hand);
}

void Crew::Hire(std::vector<std::string> command, std::size_t id) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category(), "no job can be started");
  }
  FileDescriptor ours(ends[0]);
  const FileDescriptor theirs(ends[1]);
  hands_.push_back({StartProgram(std::move(command), {theirs.get(), theirs.get()}, SIGTERM),
                    std::move(ours), id});
}

void Crew::Give(std::size_t id, Json order) {
  if (scheduler_.empty()) {
    Hire({OwnProgram(), kJobCommand}, id);
  } else if (hands_.empty()) {
    try {
      Hire({PythonProgram(), "-c", ClusterRunner(), scheduler_, OwnProgram(), kJobCommand}, id);
    } catch (const std::system_error& error) {
      throw InputError(fmt::format("--scheduler needs Python with Dask, but {}.", error.what()));
    }
  }
  order.update({{"id", id}, {"jobs_at_once", local_jobs_}});
  hands_.back().unsent += LineOf(order);
}

bool Crew::Exchange(Hand& hand) {
  if (!hand.unsent.empty()) {
    const ssize_t sent = send(hand.socket.get(), hand.unsent.data(), hand.unsent.size(),
                              MSG_DONTWAIT | MSG_NOSIGNAL);
    hand.unsent.erase(0, std::max<ssize_t>(sent, 0));
  }
  std::array<char, 1 << 16> piece{};
  const ssize_t count = recv(hand.socket.get(), piece.data(), piece.size(), MSG_DONTWAIT);
  hand.heard.append(piece.data(), std::max<ssize_t>(count, 0));
  return count > 0 || (count < 0 && errno == EAGAIN);
}

void Crew::Dismiss(Hand& hand) {
  hand.socket = FileDescriptor(-1);
  waitpid(hand.process, nullptr, 0);
}

void Crew::TakeClustersAnswers(Hand& hand, bool is_open) {
  for (std::size_t end = 0; (end = hand.heard.find('\n')) != std::string::npos;) {
    const Json answer = Json::parse(hand.heard.substr(0, end), nullptr, false);
    hand.heard.erase(0, end + 1);
    if (answer.contains("id")) answers_.push_back({answer.at("id"), answer});
    if (answer.contains("fault")) throw InputError(answer.at("fault").get<std::string>());
  }
  if (is_open) return;
  Dismiss(hand);
  hands_.clear();
  throw std::runtime_error(
      fmt::format("the link to {} was lost. The same command resumes.", scheduler_));
}

std::optional<Crew::Answer> Crew::Listen() {
  constexpr int kWaitMilliseconds = 100;
  if (answers_.empty()) {
    std::vector<pollfd> watched;
    for (const Hand& hand : hands_) {
      const short events = hand.unsent.empty() ? POLLIN : POLLIN | POLLOUT;
      watched.push_back({hand.socket.get(), events, 0});
    }
    poll(watched.data(), watched.size(), kWaitMilliseconds);
    if (!scheduler_.empty()) {
      TakeClustersAnswers(hands_.front(), Exchange(hands_.front()));
    } else {
      hands_.remove_if([&](Hand& hand) {
        if (Exchange(hand)) return false;
        Dismiss(hand);
        const Json answer = Json::parse(hand.heard, nullptr, false);
        answers_.push_back(
            {hand.id, answer.is_object() ? answer : Json{{"error", "it was killed."}}});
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
