#include "stillmap/cli/eval_command.h"

#include <fmt/core.h>

#include <filesystem>
#include <nlohmann/json.hpp>
#include <utility>

#include "stillmap/cli/console.h"
#include "stillmap/cli/score_output.h"
#include "stillmap/io/frames_file.h"
#include "stillmap/io/trajectory_file.h"

namespace stillmap {

void Eval(const EvalArguments& arguments) {
  Trajectory reference = ReadTrajectory(arguments.reference);
  Trajectory estimate = ReadTrajectory(arguments.estimate);
  const auto frames_file =
      std::filesystem::path(arguments.estimate).replace_filename(kFramesFileName);
  std::vector<FrameStatus> frames;
  if (std::filesystem::exists(frames_file)) frames = ReadFramesFile(frames_file);

  const Score score =
      ScoreTrajectory(std::move(reference), std::move(estimate), frames, arguments.options);
  for (const std::string& warning : score.warnings) Warn(warning);
  const AlignmentKind alignment = arguments.options.alignment;
  fmt::print("{}", arguments.json ? FormatJson(ScoreAsJson(score, alignment))
                                  : ScoreAsText(score, alignment));
}

}  // namespace stillmap
