#include "stillmap/cli/eval_command.h"

#include <fmt/core.h>

#include <filesystem>
#include <nlohmann/json.hpp>
#include <utility>

#include "stillmap/cli/console.h"
#include "stillmap/cli/score_output.h"
#include "stillmap/core/error.h"
#include "stillmap/io/frames_file.h"
#include "stillmap/io/trajectory_file.h"

namespace stillmap {
namespace {

// The user did not name this file, and another tool may have written it.
std::vector<FrameStatus> ReadFramesBeside(std::filesystem::path estimate) {
  const std::filesystem::path path = estimate.replace_filename(kFramesFileName);
  if (!std::filesystem::exists(path)) return {};
  try {
    return ReadFramesFile(path);
  } catch (const InputError& error) {
    Warn(fmt::format("{} The tracking rate is taken from time instead.", error.what()));
    return {};
  }
}

}  // namespace

void Eval(const EvalArguments& arguments) {
  Trajectory reference = ReadTrajectory(arguments.reference);
  Trajectory estimate = ReadTrajectory(arguments.estimate);
  const std::vector<FrameStatus> frames = ReadFramesBeside(arguments.estimate);

  const Score score =
      ScoreTrajectory(std::move(reference), std::move(estimate), frames, arguments.options);
  for (const std::string& warning : score.warnings) Warn(warning);
  const AlignmentKind alignment = arguments.options.alignment;
  fmt::print("{}", arguments.json ? FormatJson(ScoreAsJson(score, alignment))
                                  : ScoreAsText(score, alignment));
}

}  // namespace stillmap
