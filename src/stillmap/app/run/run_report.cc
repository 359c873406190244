#include "stillmap/app/run/run_output.h"

#include <fmt/core.h>

#include "stillmap/app/score_output.h"

namespace stillmap {

std::string RunReport(const RunArguments& arguments, const RunSetup& setup, const Map& map,
                      const RunOutcome& outcome) {
  const SlamResult& slam = outcome.slam;
  Report report;
  report.title = arguments.input;
  report.subtitle = "Stillmap " STILLMAP_VERSION;
  if (!arguments.map.empty()) {
    report.subtitle += fmt::format(
        ", {} {}", arguments.localise_only ? "localising in" : "extending", arguments.map);
  }
  if (outcome.interrupted) {
    report.warnings.emplace_back("The run stopped before the recording's end.");
  }
  if (!outcome.failure.empty()) report.warnings.push_back("The run failed: " + outcome.failure);
  report.warnings.insert(report.warnings.end(), slam.warnings.begin(), slam.warnings.end());
  if (!slam.is_metric) {
    report.warnings.emplace_back(
        "A single camera measures no lengths. The map has no unit, and a score is after scaling.");
  }
  if (outcome.score) AddScore(*outcome.score, report);
  report.figures.insert(
      report.figures.end(),
      {{"Tracked", fmt::format("{} of {}", slam.trajectory.poses.size(), slam.frames.size())},
       {"Keyframes", std::to_string(slam.keyframes)},
       {"Loops", std::to_string(slam.Count(Closure::Kind::kLoop))},
       {"Maps", std::to_string(slam.maps)}});

  report.estimate = &slam.trajectory;
  report.frames = slam.frames;
  for (const Closure& closure : slam.closures) {
    report.events.emplace_back(closure.time, NameOf(closure.kind));
  }
  report.snapshots = outcome.snapshots;
  if (outcome.dense) {
    report.points = outcome.dense->scene.mesh.vertices;
    report.normals = outcome.dense->scene.normals;
    report.point_spacing_metres = outcome.dense->scene.spacing_metres;
    report.level_from_world = outcome.dense->floor.floor_from_world;
  } else {
    report.points = slam.points;
    report.level_from_world = LevelFromWorld(map, slam.largest_map.value_or(0));
  }
  for (const ListedObject& object : outcome.objects) {
    if (object.map_id != slam.largest_map) continue;
    report.objects.push_back({object.name, object.class_name, object.class_share, object.position,
                              object.radius, object.sightings});
  }
  if (arguments.objects || !outcome.objects.empty()) {
    report.figures.emplace_back("Objects", std::to_string(report.objects.size()));
  }
  report.has_masks = std::ranges::any_of(outcome.classes, &ClassUse::is_dynamic);
  report.is_lidar = setup.TracksLidar();
  report.is_metric = slam.is_metric;
  report.frame_cpu_seconds = outcome.frame_cpu_seconds;
  report.stage_cpu_seconds = outcome.StageSeconds();
  report.stage_cpu_seconds.emplace_back("decoding", outcome.decode_cpu_seconds);
  return FormatReport(report);
}

}  // namespace stillmap
