#include "stillmap/dataset/world_export.h"

#include <fmt/format.h>

#include "stillmap/core/error.h"
#include "stillmap/dataset/shoot.h"
#include "stillmap/io/file.h"
#include "stillmap/io/image_writer.h"
#include "stillmap/labels/coco.h"
#include "stillmap/sim/staging.h"

namespace stillmap::dataset {
namespace {

namespace fs = std::filesystem;

constexpr int kJpegQuality = 92;
constexpr int kMaxTries = 300;

sim::ViewSpec DrawView(const std::vector<sim::ViewSpec>& views, sim::Random& random) {
  sim::ViewSpec drawn{{"robot", ""}, sim::ViewMode::kRobot};
  double sum = 0;
  for (const sim::ViewSpec& view : views) {
    sum += view.weight;
    if (random.Unit() * sum < view.weight) drawn = view;
  }
  return drawn;
}

Example TakeExample(const Plan& plan, Shoot& shoot, sim::Random& random, labels::Photo& photo) {
  for (int attempt = 0; attempt < kMaxTries; ++attempt) {
    const sim::ViewSpec view = DrawView(plan.scenario.dataset.views, random);
    photo.view = view.name;
    if (std::optional<Example> example = shoot.Try(view, random)) return std::move(*example);
  }
  throw InputError(
      fmt::format("none of {} cameras in world {} had a free view of any {}. Check the scenario's "
                  "groups and its `dataset`.",
                  kMaxTries, photo.world, fmt::join(plan.scenario.dataset.classes, " or ")));
}

void WriteExample(const Plan& plan, const Example& example, const labels::Photo& photo,
                  labels::LabelSet& set) {
  const std::vector<labels::Label> found = LabelsOf(example, photo.id);
  const fs::path image = plan.folder / "images" / photo.file;
  fs::create_directories(image.parent_path());
  WriteFileAtomically(image, EncodeJpeg(example.image, kJpegQuality));
  for (const auto& [task, folder] : YoloTasksOf(plan)) {
    // YOLO finds labels by the real path of an image, so a symbolic link would not do.
    const fs::path copy = folder / "images" / photo.file;
    fs::create_directories(copy.parent_path());
    fs::remove(copy);
    LinkOrCopy(image, copy);
    const fs::path text = (folder / "labels" / photo.file).replace_extension(".txt");
    fs::create_directories(text.parent_path());
    WriteFileAtomically(text, FormatYoloLabels(task, set.categories, photo, found));
  }
  set.photos.push_back(photo);
  set.labels.insert(set.labels.end(), found.begin(), found.end());
}

}  // namespace

std::vector<std::pair<labels::YoloTask, fs::path>> YoloTasksOf(const Plan& plan) {
  const fs::path yolo = plan.folder / "yolo";
  std::vector<std::pair<labels::YoloTask, fs::path>> tasks = {
      {labels::YoloTask::kBoxes, yolo / "boxes"}, {labels::YoloTask::kMasks, yolo / "masks"}};
  if (!CategoriesOf(plan.scenario).front().keypoints.empty()) {
    tasks.emplace_back(labels::YoloTask::kKeypoints, yolo / "keypoints");
  }
  return tasks;
}

bool ExportWorld(const Plan& plan, int world, const std::function<bool()>& should_stop) {
  const sim::Scenario scenario = plan.ScenarioOf(world);
  labels::LabelSet set{.categories = CategoriesOf(scenario)};
  Shoot shoot(sim::MakeExperiment(scenario, plan.assets), set.categories);
  sim::Random random(scenario.seed, "data set");
  Example frame;
  labels::Photo photo{.file = "", .world = world};
  int crops = 0;
  for (int number = plan.FirstImageOf(world); number < plan.FirstImageOf(world + 1); ++number) {
    if (should_stop()) return false;
    // Not every frame has something to enlarge, so crops are made whenever they are behind.
    const bool wants_crop = crops + 0.5 < scenario.dataset.crops * (set.photos.size() + 1.);
    const std::optional<Example> crop = wants_crop ? Enlarged(frame, random) : std::nullopt;
    if (!crop) frame = TakeExample(plan, shoot, random, photo);
    crops += int{crop.has_value()};
    photo = {number,
             fmt::format("{}/{:07}.jpg", Plan::SplitOf(world), number),
             frame.image.width(),
             frame.image.height(),
             world,
             photo.view,
             crop.has_value()};
    WriteExample(plan, crop ? *crop : frame, photo, set);
  }
  fs::create_directories(plan.RecordOf(world).parent_path());
  WriteFileAtomically(plan.RecordOf(world),
                      FormatCoco(set, fmt::format("The world of seed {}", scenario.seed)));
  return true;
}

}  // namespace stillmap::dataset
