#include "stillmap/suite/job.h"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <iostream>

#include "stillmap/core/error.h"
#include "stillmap/suite/dataset_jobs.h"
#include "stillmap/suite/preparation.h"
#include "stillmap/suite/supervisor.h"
#include "stillmap/suite/trial.h"

namespace stillmap::suite {
namespace {

Json CarryOut(const Json& order, const FlagRules& rules, const ShouldStop& should_stop) {
  if (order.at("stillmap") != STILLMAP_VERSION) {
    throw InputError(fmt::format("this worker has Stillmap {}, but the jobs come from {}.",
                                 STILLMAP_VERSION, order.at("stillmap").dump()));
  }
  for (const char* key : {"results", "directory"}) {
    const std::string folder = order.at(key);
    if (std::filesystem::is_directory(folder)) continue;
    throw InputError(fmt::format(
        "this worker has no {}. All need the same files under the same paths.", folder));
  }
  std::filesystem::current_path(order.at("directory").get<std::string>());
  if (order.at("kind") == "run") return RunTrial(order, rules, should_stop);
  if (order.at("kind") == "world") {
    ExportOrderedWorld(order, should_stop);
  } else {
    Prepare(order, rules, should_stop);
  }
  return Json::object();
}

}  // namespace

void ServeJob(const FlagRules& rules, const std::function<bool()>& was_interrupted) {
  std::string line;
  std::getline(std::cin, line);
  const Json order = Json::parse(line, nullptr, false);
  if (!order.is_object()) throw InputError("this command is for `stillmap bench` to call.");
  const auto should_stop = [&] {
    pollfd input{STDIN_FILENO, POLLIN, 0};
    return was_interrupted() || poll(&input, 1, 0) > 0;
  };
  Json answer;
  try {
    answer["result"] = CarryOut(order, rules, should_stop);
  } catch (const Stopped&) {
    return;
  } catch (const std::exception& error) {
    answer["error"] = error.what();
  }
  fmt::print("{}", LineOf(answer));
}

}  // namespace stillmap::suite
