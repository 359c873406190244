// Follows several targets through one recording with every kind of re-identification, from one run
// of the networks. Each line that it prints has a kind, a target's index, a frame from 0, and a
// box's left, top, right and bottom. Depth is used as it is, so the camera must stand.

#include <fmt/core.h>

#include <cstdio>
#include <sstream>

#include "stillmap/io/recording/frame_loader.h"
#include "stillmap/people/models.h"
#include "stillmap/people/watcher.h"

namespace stillmap::people {
namespace {

constexpr int kFramesToTry = 7;

struct Trial {
  int target = 0;
  int first = 0;
  int end = 0;
  std::unique_ptr<Watcher> watcher{};
};

std::vector<Trial> TrialsOf(std::span<char*> targets) {
  std::vector<Trial> trials;
  for (int target = 0; target < std::ssize(targets); ++target) {
    for (const Reid reid : {Reid::kNone, Reid::kCalibrated, Reid::kAdaptive, Reid::kContinual}) {
      Trial& trial = trials.emplace_back(Trial{target});
      Eigen::Vector2f pixel;
      std::istringstream(targets[target]) >> trial.first >> trial.end >> pixel.x() >> pixel.y();
      trial.watcher = std::make_unique<Watcher>(WatchOptions{pixel, reid, nullptr, false});
    }
  }
  return trials;
}

void PrintTracks(const char* input, const Models& models, std::vector<Trial> trials) {
  const Recording recording = OpenCameraRecording(input, {.guesses_lens = true});
  const CameraUnit& unit = recording.rig.main_camera();
  Spotter spotter = LoadSpotter(models, unit.camera.width(), unit.camera.height());
  std::optional<DepthView> viewpoint;
  if (unit.kind() == CameraKind::kRgbd) viewpoint = {&unit, {}};
  FrameLoader loader(recording);
  Frame frame;
  for (int number = 0; number < std::ssize(recording.frames); ++number) {
    loader.Load(recording.frames[number], frame);
    const Sightings sightings = spotter.Describe(frame, spotter.Detect(frame.colour), &unit);
    for (auto& [target, first, end, watcher] : trials) {
      if (number < first || number >= end) continue;
      try {
        const std::optional<Box> box = watcher->Update(frame, sightings, viewpoint).box;
        if (!box) continue;
        fmt::print("{} {} {} {} {} {} {}\n", NameOf(watcher->options().reid), target, number,
                   box->min().x(), box->min().y(), box->max().x(), box->max().y());
      } catch (const InputError&) {
        // Nobody was found at the pixel. The next frame is tried, as a user would, and this one is
        // missed.
        if (number >= first + kFramesToTry) end = 0;
      }
    }
  }
}

}  // namespace
}  // namespace stillmap::people

int main(int argc, char** argv) {
  if (argc < 5) {
    std::fputs("usage: reid_bench INPUT SEGMENTER EMBEDDER|'' 'FIRST END X Y'...\n", stderr);
    return 2;
  }
  try {
    stillmap::people::PrintTracks(argv[1], {argv[2], argv[3]},
                                  stillmap::people::TrialsOf({argv + 4, argv + argc}));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
  return 0;
}
