#include "stillmap/app/run/run_output.h"

#include "stillmap/app/console.h"
#include "stillmap/app/frame_choice.h"
#include "stillmap/app/interruption.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/core/error.h"
#include "stillmap/io/recording/frame_loader.h"
#include "stillmap/visual/mapping/object_survey.h"

namespace stillmap {

void SurveyObjects(const RunArguments& arguments, const Recording& recording,
                   const LabelSource& labels, Map& map, RunOutcome& outcome) {
  SlamResult& slam = outcome.slam;
  if (!slam.largest_map) return;
  const ScopedCpuTimer timer(slam.times[Stage::kObjects]);
  Trajectory path = slam.trajectory;
  for (StampedPose& pose : path.poses) {
    pose.world_from_sensor = pose.world_from_sensor * slam.camera_from_sensor.Inverse();
  }
  const CameraOptions options{
      .classes = labels.classes, .segmenter = labels.segmenter, .ranging = arguments.ranging};
  ObjectSurvey survey(recording.rig, options, std::move(path), *slam.largest_map, map);
  FrameLoader loader(recording, labels.masks.get());
  ScanStream scans(recording.scans);
  Progress progress(recording.frames.size());
  Frame frame;
  std::optional<LidarScan> scan;
  int skipped = 0;
  for (std::size_t i = 0; i < recording.frames.size() && !WasInterrupted(); progress.Show(++i)) {
    if (!survey.Wants(recording.frames[i].time)) continue;
    try {
      loader.Load(recording.frames[i], frame);
      if (std::optional<LidarScan> next = scans.TakeUpTo(frame.time)) scan = std::move(next);
      survey.Add(frame, scan);
    } catch (const InputError& error) {
      NoteSkipped("frame", error.what(), skipped);
    }
  }
  WarnOfMoreSkipped("frame", skipped);
  outcome.interrupted |= WasInterrupted();
  slam.frames_labelled = survey.Finish();
}

}  // namespace stillmap
