#include "stillmap/app/behaviours/follow_command.h"

#include <fmt/core.h>

#include "stillmap/app/console.h"
#include "stillmap/app/interruption.h"
#include "stillmap/app/score_output.h"

namespace stillmap {

people::WatchOptions WatchOptionsOf(const FollowArguments& arguments) {
  return {arguments.target, arguments.reid, LoadGestureReader(arguments.models),
          arguments.threads > 1};
}

Json ConfigurationOf(const FollowArguments& arguments) {
  const auto path = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
  const people::Models& models = arguments.models;
  return {{"input", arguments.input},
          {"segmenter", models.segmenter},
          {"embedder", path(models.embedder)},
          {"palm_detector", path(models.palm_detector)},
          {"hand_landmarks", path(models.hand_landmarks)},
          {"threads", arguments.threads}};
}

void ConcludeFollowing(const FollowArguments& arguments, const Json& summary,
                       results::FollowingLog& log, ResultFolder& folder, bool has_succeeded) {
  if (const std::string fault = log.Write(summary); !fault.empty()) Warn(fault);
  const std::filesystem::path results = folder.Finish(has_succeeded);
  if (WasInterrupted()) Announce("Interrupted; the results so far were written.");
  if (arguments.json) return fmt::print("{}", FormatJson(summary));
  fmt::print("Target          in {} of {} frames; known again {} times\n", log.frames_with_target(),
             log.frames(), summary.at("reidentifications").get<int>());
  for (const Json& command : summary.at("commands")) {
    fmt::print("Gesture         {}, in frame {}\n", command.at("command").get<std::string>(),
               command.at("frame").get<int>());
  }
  fmt::print("Track           {}\n", (results / "track.txt").string());
}

}  // namespace stillmap
