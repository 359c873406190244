#include "stillmap/suite/preparation.h"

#include <limits>
#include <thread>

#include "stillmap/io/file.h"
#include "stillmap/io/file_descriptor.h"
#include "stillmap/io/recording/reduced_copy.h"
#include "stillmap/suite/records.h"

namespace stillmap::suite {
namespace {

void Simulate(const Json& order, const ShouldStop& should_stop) {
  const std::string folder = order.at("folder");
  std::string source = order.value("source", "");
  if (order.contains("scenario")) {
    source = folder + "=scenario.yaml";
    WriteFileAtomically(source, order.at("scenario").get<std::string>());
  }
  std::vector<std::string> words = order.at("flags");
  words.insert(words.begin(), {OwnProgram(), "sim", order.at("action"), source, "-o", folder,
                               "--threads", std::to_string(ThreadsFor(order))});
  const std::string log = folder + "=log.txt";
  const Ending ending = Supervise(words, log, std::numeric_limits<double>::max(), should_stop);
  if (!ending.IsClean()) throw std::runtime_error(Explain(ending, log));
}

void Reduce(const Json& order, const FlagRules& rules, const ShouldStop& should_stop) {
  const std::string folder = order.at("folder");
  const Recording recording =
      OpenCameraRecording(order.at("source").get<std::string>(), rules.parse(order.at("flags")));
  std::filesystem::remove_all(folder);
  WriteReducedCopy(recording, {order.at("resolution"), order.at("max_depth")}, folder,
                   ThreadsFor(order), [&] {
                     if (should_stop()) throw Stopped();
                   });
}

}  // namespace

void Prepare(const Json& order, const FlagRules& rules, const ShouldStop& should_stop) {
  const std::string folder = order.at("folder");
  PrepareOutputFile(RecordPathOf(order));
  // The job of a worker that was lost may take a moment to notice.
  const FileDescriptor lock = OpenDescriptor(folder + "=lock", O_RDWR | O_CREAT);
  while (!lock.TryToLock()) {
    if (should_stop()) throw Stopped();
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
  if (StoredResultOf(order)) return;
  Json record = ReadJsonOrNull(RecordPathOf(order));
  if (!record.is_null() && record["fingerprint"] != order.at("fingerprint")) {
    std::filesystem::remove_all(folder);
  }
  WriteFileAtomically(RecordPathOf(order), FormatRecord(order, {}));
  if (order.at("kind") == "simulate") {
    Simulate(order, should_stop);
  } else {
    Reduce(order, rules, should_stop);
  }
  WriteFileAtomically(RecordPathOf(order), FormatRecord(order, Json::object()));
}

int ThreadsFor(const Json& order) {
  const int threads = order.at("threads");
  const auto cores = static_cast<int>(std::thread::hardware_concurrency());
  return threads > 0 ? threads : std::max(cores / order.at("jobs_at_once").get<int>(), 1);
}

}  // namespace stillmap::suite
