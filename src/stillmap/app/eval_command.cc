#include "stillmap/app/eval_command.h"

#include <fmt/core.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "stillmap/app/console.h"
#include "stillmap/app/score_output.h"
#include "stillmap/app/setting_text.h"
#include "stillmap/core/error.h"
#include "stillmap/io/bag/bag_trajectory.h"
#include "stillmap/io/file.h"
#include "stillmap/io/frames_file.h"
#include "stillmap/io/set_aside.h"

namespace stillmap {
namespace {

Trajectory ReadPoses(const std::string& path, const std::string& topic, std::string_view flag) {
  std::vector<std::string> warnings;
  Trajectory trajectory = ReadAnyTrajectory(path, topic, flag, warnings);
  for (const std::string& warning : warnings) Warn(warning);
  return trajectory;
}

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

// Only a name that ends in .html is a file, so that a slip cannot overwrite a trajectory.
std::filesystem::path PrepareReportPath(std::filesystem::path path) {
  if (path.extension() != ".html" && path.extension() != ".htm") path /= kReportFileName;
  PrepareOutputFolder(std::filesystem::absolute(path).parent_path());
  return path;
}

void WriteEvalReport(const EvalArguments& arguments, const Trajectory& estimate,
                     std::span<const FrameStatus> frames, const Score& score) {
  Report report;
  report.title = arguments.estimate;
  report.subtitle = fmt::format("Against {}, alignment {}. Stillmap " STILLMAP_VERSION,
                                arguments.reference, NameOf(arguments.options.alignment));
  AddScore(score, report);
  report.figures.emplace_back("Rotation error",
                              fmt::format("{:.2f}°", score.absolute.degrees.rmse));
  report.figures.emplace_back("Matched", fmt::format("{} poses", score.matched));
  // Numbered poses may have been lent the reference's clock.
  Trajectory shown = estimate;
  if (!estimate.has_clock && score.pairs.size() == estimate.poses.size()) {
    for (std::size_t i = 0; i < score.pairs.size(); ++i) {
      shown.poses[i].time = score.pairs[i].time - score.time_offset;
    }
    shown.has_clock = shown.Times() != estimate.Times();
  }
  report.estimate = &shown;
  if (score.tracking_rate_from_frames) report.frames = frames;
  const std::filesystem::path path = PrepareReportPath(arguments.report);
  Note(WriteKeepingEarlier(path, FormatReport(report)));
  Announce(fmt::format("Report in       {}", path.string()));
}

}  // namespace

void Eval(const EvalArguments& arguments) {
  const Trajectory reference =
      ReadPoses(arguments.reference, arguments.reference_topic, "--reference-topic");
  const Trajectory estimate =
      ReadPoses(arguments.estimate, arguments.estimate_topic, "--estimate-topic");
  const std::vector<FrameStatus> frames = ReadFramesBeside(arguments.estimate);

  const Score score = ScoreTrajectory(reference, estimate, frames, arguments.options);
  for (const std::string& warning : score.warnings) Warn(warning);
  if (!arguments.report.empty()) WriteEvalReport(arguments, estimate, frames, score);
  const AlignmentKind alignment = arguments.options.alignment;
  fmt::print("{}", arguments.json ? FormatJson(ScoreAsJson(score, alignment))
                                  : ScoreAsText(score, alignment));
}

}  // namespace stillmap
