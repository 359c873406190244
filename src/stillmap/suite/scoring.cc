#include "stillmap/suite/scoring.h"

#include <fmt/format.h>

#include "stillmap/eval/score.h"
#include "stillmap/eval/tracking_rate.h"
#include "stillmap/io/bag/bag_trajectory.h"
#include "stillmap/io/frames_file.h"
#include "stillmap/io/recording/recording.h"

namespace stillmap::suite {
namespace {

namespace fs = std::filesystem;

// A run with less has failed.
constexpr double kMinTrackingRate = 0.1;
constexpr std::size_t kPlottedPoses = 300;

struct Truth {
  std::optional<Reference> reference{};
  Pose camera_from_sensor{};  // Of the sensor whose poses the method gives.
  std::vector<Time> frame_times{};
};

// Another program may take a recording that we can read only in part, or not at all.
Truth FindTruth(const Json& source, const SensorOverrides& overrides) {
  const fs::path path = source.at("recording").get<std::string>();
  const std::string given = source.at("reference");
  Truth truth;
  Warnings unheeded;
  std::function<Reference()> read_reference;
  try {
    const Layout layout = FindLayout(path, overrides);
    read_reference = layout.reference;
    if (layout.colour) truth.frame_times = layout.colour(unheeded).times;
    const Recording recording = OpenRecording(path, layout, overrides);
    truth.camera_from_sensor = recording.rig.RigFromSensor();
    truth.frame_times = recording.Times();
    read_reference = recording.read_reference;
  } catch (const InputError&) {
    if (given.empty() && !read_reference && truth.frame_times.empty()) throw;
  }
  if (!given.empty()) {
    truth.reference = {ReadAnyTrajectory(given, source.at("topic").get<std::string>(),
                                         "reference_topic", unheeded)};
  } else if (read_reference) {
    truth.reference = read_reference();
  }
  return truth;
}

// Empty if there is no such file, or if it is another program's own kind.
std::vector<FrameStatus> FramesLoggedIn(const fs::path& folder) try {
  return ReadFramesFile(folder / kFramesFileName);
} catch (const InputError&) {
  return {};
}

// Rows of time, the true place and the estimated one.
Json ThinnedPath(const std::vector<PosePair>& pairs) {
  Json rows = Json::array();
  for (std::size_t i = 0; i < pairs.size(); i += pairs.size() / kPlottedPoses + 1) {
    const auto rounded = [](double value) { return std::round(1e4 * value) / 1e4; };
    Json& row = rows.emplace_back(Json::array({rounded(ToSeconds(pairs[i].time - pairs[0].time))}));
    for (const Pose& pose : {pairs[i].reference, pairs[i].estimate}) {
      for (const double value : pose.translation) row.push_back(rounded(value));
    }
  }
  return rows;
}

void AddErrors(const Score& score, const Coverage& coverage, Json& result) {
  const double ate = score.absolute.metres.rmse;
  result.update({{"ate_rmse", ate},
                 {"ate_rot_rmse", score.absolute.degrees.rmse},
                 {"error_percent", 100 * ate / (coverage.time * coverage.true_metres)},
                 {"path_coverage", coverage.path},
                 {"time_coverage", coverage.time},
                 {"message", fmt::to_string(fmt::join(score.warnings, " "))},
                 {"path", ThinnedPath(score.pairs)}});
  if (score.slips) result["slips"] = *score.slips;
  if (!score.per_frame) return;
  result["rpe_trans_rmse"] = score.per_frame->metres.rmse;
  result["rpe_rot_rmse"] = score.per_frame->degrees.rmse;
}

// Throws InputError if the estimate cannot be read or paired.
void ScoreEstimate(const fs::path& file, Truth truth, AlignmentKind alignment, Json& result) {
  Warnings unheeded;
  Trajectory estimate = ReadAnyTrajectory(file, "", "a bag that has just one", unheeded);
  std::vector<Time>& times = truth.frame_times;
  if (!estimate.has_clock && estimate.poses.size() == times.size()) {
    for (std::size_t i = 0; i < times.size(); ++i) estimate.poses[i].time = times[i];
    estimate.has_clock = true;
  }
  const std::vector<FrameStatus> frames = FramesLoggedIn(file.parent_path());
  std::optional<double> rate = TrackedShare(frames, estimate);
  if (rate) {
    times.resize(frames.size());
    std::ranges::transform(frames, times.begin(), &FrameStatus::time);
    std::ranges::sort(times);
  } else if (!times.empty() && estimate.has_clock) {
    rate = ShareWithPoses(times, estimate);
  }
  if (!times.empty()) result["frames"] = times.size();
  if (truth.reference) {
    const auto& [reference, camera_from_reference] = *truth.reference;
    const Score score = ScoreTrajectory(
        reference, estimate, {},
        {.alignment = alignment,
         .estimate_from_reference = truth.camera_from_sensor.Inverse() * camera_from_reference});
    AddErrors(score, MeasureCoverage(reference, times, score.pairs), result);
    rate = rate.value_or(score.tracking_rate);
    result["atr"] = score.absolute.metres.rmse / *rate;
  }
  if (!rate) return;
  result["tracking_rate"] = *rate;
  if (*rate >= kMinTrackingRate) return;
  result["status"] = "lost";
  result["message"] = fmt::format("only {:.1f}% was tracked", 100 * *rate);
}

}  // namespace

Json ScoreTrial(const Json& order, const FlagRules& rules, const fs::path& output,
                const Json& summary) {
  const Json& source = order.at("truth");
  const SensorOverrides overrides = rules.parse(source.at("flags"));
  Truth truth = FindTruth(source, overrides);
  const std::optional<SensorChoice>& sensors = overrides.sensors;
  bool is_metric =
      !sensors || sensors->cameras != CameraKind::kMono || sensors->imu || sensors->lidar;
  if (summary.contains("metric")) is_metric = summary.at("metric") != false;
  // A path without a scale has no use for a length in metres.
  if (!is_metric) truth.camera_from_sensor.translation.setZero();
  if (!order.at("command").empty() && !(sensors && sensors->imu)) truth.camera_from_sensor = {};

  std::string align = order.at("align");
  if (align.empty()) align = is_metric ? "se3" : "sim3";
  AlignmentKind alignment = align == "se3" ? AlignmentKind::kSe3 : AlignmentKind::kSim3;
  if (align == "none") alignment = AlignmentKind::kNone;
  Json result = {{"status", "ok"}, {"message", ""}, {"align", align}};
  try {
    ScoreEstimate(output / order.at("trajectory").get<std::string>(), std::move(truth), alignment,
                  result);
  } catch (const InputError& error) {
    // The folder is about to be renamed.
    std::string cause = error.what();
    const std::string folder = output.string() + "/";
    if (cause.starts_with(folder)) cause.erase(0, folder.size());
    result.update({{"status", "no_trajectory"}, {"message", cause}});
  }
  return result;
}

}  // namespace stillmap::suite
