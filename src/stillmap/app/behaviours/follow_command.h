#pragma once

#include "stillmap/app/behaviours/staging_flags.h"
#include "stillmap/app/setting_text.h"
#include "stillmap/people/models.h"
#include "stillmap/results/following_log.h"

namespace stillmap {

struct FollowArguments {
  std::string input;
  std::string output;
  std::optional<Eigen::Vector2f> target;
  people::Models models;
  people::Reid reid = people::Reid::kContinual;
  // For a recording.
  FrameRange frames;
  SensorOverrides sensor;
  // For a scenario.
  StagingFlags staging;
  std::optional<robot::Platform> platform;
  int threads = 1;
  bool json = false;
};

// These give false if the robot has failed, or the run was interrupted.
bool FollowInRecording(const FollowArguments& arguments);
bool FollowInScenario(const FollowArguments& arguments);

// What both do alike. Each loads networks.
people::WatchOptions WatchOptionsOf(const FollowArguments& arguments);
results::Json ConfigurationOf(const FollowArguments& arguments);
// Writes the files, and prints the summary or its first lines.
void ConcludeFollowing(const FollowArguments& arguments, const results::Json& summary,
                       results::FollowingLog& log, ResultFolder& folder, bool has_succeeded);

}  // namespace stillmap
