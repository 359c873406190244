#include "stillmap/app/bench_command.h"

#include <fmt/core.h>

#include <cstdio>

#include "stillmap/app/console.h"
#include "stillmap/app/interruption.h"
#include "stillmap/suite/outputs.h"
#include "stillmap/suite/suite_file.h"

namespace stillmap {
namespace {

std::string DigestOf(const suite::Outcome& outcome) {
  const suite::Json& result = outcome.result;
  if (!outcome.error.empty()) return "not done: " + outcome.error;
  if (result.empty()) return "made";
  if (const std::string status = result.value("status", ""); status != "ok") {
    return fmt::format("{}: {}", status, result.value("message", ""));
  }
  const auto is_known = [&](const char* key) {
    return result.value(key, suite::Json()).is_number();
  };
  if (!is_known("ate_rmse") || !is_known("tracking_rate")) return "done";
  return fmt::format("ATE {:.4f} m at a rate of {:.3f}", result.value("ate_rmse", 0.0),
                     result.value("tracking_rate", 0.0));
}

}  // namespace

bool Bench(const BenchArguments& arguments, const suite::FlagRules& rules) {
  const suite::Suite suite = suite::ReadSuite(arguments.suite, arguments.only, rules);
  const std::vector<suite::Job> jobs = PlanJobs(suite, arguments.output, arguments.threads, rules);
  const FileDescriptor lock = suite::ClaimResults(arguments.output);
  for (const std::string& warning : suite.warnings) Warn(warning);
  std::vector<suite::Outcome> outcomes = StoredOutcomes(jobs);
  auto settled = std::ranges::count_if(outcomes, &suite::Outcome::IsSettled);
  if (settled > 0) Announce(fmt::format("{} of {} jobs were done before.", settled, jobs.size()));

  CatchInterruptions();
  {
    suite::WorkerPool workers(arguments.scheduler, arguments.jobs);
    CarryOutJobs(jobs, workers, outcomes, WasInterrupted, [&](std::size_t id) {
      Announce(fmt::format("[{}/{}] {}: {}", ++settled, jobs.size(), jobs[id].title,
                           DigestOf(outcomes[id])));
      if (const suite::Json& result = outcomes[id].result; result.contains("set_aside")) {
        Note(fmt::format("its earlier results are kept in {}.", result.value("set_aside", "")));
      }
    });
  }
  const suite::Printouts printouts = WriteOutputs(arguments.output, suite, jobs, outcomes);
  fmt::print("{}", arguments.json ? printouts.json : printouts.markdown);
  // Else what follows could land amid the tables, where both streams go to one file.
  std::fflush(stdout);
  Announce(fmt::format("Results in {}; open report.html there.", arguments.output));
  const auto undone = std::ranges::count_if(
      outcomes, [](const suite::Outcome& outcome) { return outcome.result.is_null(); });
  if (undone == 0) return true;
  Announce(fmt::format("{}: {} of {} jobs are not done. The same command resumes.",
                       WasInterrupted() ? "Interrupted" : "error", undone, jobs.size()));
  return false;
}

void BenchJob(const suite::FlagRules& rules) {
  CatchInterruptions();
  suite::ServeJob(rules, WasInterrupted);
}

}  // namespace stillmap
