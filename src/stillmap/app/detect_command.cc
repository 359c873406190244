#include "stillmap/app/detect_command.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "stillmap/app/console.h"
#include "stillmap/app/interruption.h"
#include "stillmap/app/photo_source.h"
#include "stillmap/app/score_output.h"
#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/io/file.h"
#include "stillmap/io/image_writer.h"
#include "stillmap/io/result_folder.h"
#include "stillmap/labels/coco.h"
#include "stillmap/labels/overlay.h"
#include "stillmap/nn/pose_estimator.h"
#include "stillmap/nn/tiling.h"
#include "stillmap/nn/yolo_segmenter.h"
#include "stillmap/sim/record/jobs.h"

namespace stillmap {
namespace {

// Weaker results count for the average precision, but would clutter a picture.
constexpr double kLeastScoreShown = 0.3;
constexpr int kSideOfOpenInputs = 640;

// Both networks, for one thread.
class Finder {
 public:
  // A data set's categories keep their ids, and no others are looked for.
  Finder(const DetectArguments& arguments, const std::vector<labels::Category>& given)
      : segmenter_(arguments.model, kSideOfOpenInputs, kSideOfOpenInputs,
                   static_cast<float>(arguments.min_score)) {
    const std::vector<std::string>& names = segmenter_.class_names();
    for (const std::string& name : names) {
      const auto known = std::ranges::find(given, name, &labels::Category::name);
      if (known == given.end() && !given.empty()) continue;
      categories_.push_back({given.empty() ? std::ssize(categories_) + 1 : known->id, name});
    }
    if (categories_.empty()) {
      throw InputError(fmt::format("{} has none of the classes of {}, such as \"{}\".",
                                   arguments.input, arguments.model, Printable(names.front())));
    }
    if (arguments.pose.empty()) return;
    const PoseEstimator& pose = pose_.emplace(arguments.pose);
    const auto posed = std::ranges::find(categories_, pose.class_name(), &labels::Category::name);
    if (posed == categories_.end()) {
      throw InputError(fmt::format("{} is for the class \"{}\", which {} does not find here.",
                                   arguments.pose, Printable(pose.class_name()), arguments.model));
    }
    posed->keypoints = pose.keypoint_names();
    posed->limbs = pose.limbs();
  }

  const std::vector<labels::Category>& categories() const { return categories_; }

  std::vector<labels::Label> Find(const ColourImage& image, std::int64_t photo) {
    std::vector<labels::Label> found;
    for (const Detection& one : SegmentInTiles(segmenter_, segmenter_.input_size(), image)) {
      const auto category = std::ranges::find(categories_, segmenter_.class_names()[one.class_id],
                                              &labels::Category::name);
      if (category == categories_.end()) continue;
      labels::Label& label = found.emplace_back(labels::Label{
          photo, category->id, one.box.min().cast<double>(), one.box.sizes().cast<double>()});
      label.score = one.score;
      if (!one.mask.empty()) {
        label.mask = labels::RunsOf({one.corner, one.mask}, image.width(), image.height());
      }
      if (!pose_ || category->keypoints.empty()) continue;
      for (const Eigen::Vector3f& point : pose_->Estimate(image, one.box)) {
        label.keypoints.push_back({point.head<2>().cast<double>(), point.z()});
      }
    }
    return found;
  }

 private:
  YoloSegmenter segmenter_;
  std::optional<PoseEstimator> pose_;
  std::vector<labels::Category> categories_;
};

void WriteOverlay(const std::filesystem::path& path, const ColourImage& image,
                  std::span<const labels::Category> categories, std::vector<labels::Label> found) {
  std::erase_if(found, [](const labels::Label& label) { return label.score < kLeastScoreShown; });
  const Eigen::Array2i size(image.width(), image.height());
  WriteFileAtomically(
      path, EncodeJpeg(Overlaid(image, {Eigen::Vector2f::Zero(), size.cast<float>().matrix()}, size,
                                categories, found)));
}

}  // namespace

bool Detect(const DetectArguments& arguments) {
  PhotoSource source(arguments.input);
  labels::LabelSet results = source.set();
  results.categories = Finder(arguments, source.set().categories).categories();
  const std::filesystem::path folder = arguments.output;
  std::error_code missing;
  if (equivalent(results.images, folder / "overlays", missing)) {
    throw InputError(
        fmt::format("the overlays would replace the images in {}. Choose another --output.",
                    results.images.string()));
  }
  ResultFolder output(folder, {"overlays", "results.json"}, {}, Note);
  const std::filesystem::path draft = output.draft();
  PrepareOutputFolder(draft / "overlays");
  std::vector<std::vector<labels::Label>> found(results.photos.size());
  CatchInterruptions();
  Progress progress(found.size());
  const auto report = [&](std::size_t done, std::size_t /*total*/) {
    if (done > 0) progress.Show(done);
    return !WasInterrupted();
  };
  const bool is_complete = sim::RunJobs(found.size(), arguments.threads, report, [&] {
    return [&, finder = std::make_shared<Finder>(arguments, source.set().categories)](
               std::size_t /*job*/) {
      ColourImage image;
      const std::size_t index = source.Next(image);
      const std::int64_t id = results.photos[index].id;
      found[index] = finder->Find(image, id);
      WriteOverlay(draft / "overlays" / fmt::format("{:07}.jpg", id), image, results.categories,
                   found[index]);
    };
  });
  if (!is_complete) {
    remove_all(draft / "overlays");
    Announce("Interrupted. No results were written.");
    return false;
  }
  for (std::vector<labels::Label>& own : found) {
    std::ranges::move(own, std::back_inserter(results.labels));
  }
  WriteFileAtomically(draft / "results.json", FormatCocoResults(results));
  output.Finish(true);
  const auto sure = std::ranges::count_if(
      results.labels, [](const labels::Label& label) { return label.score >= kLeastScoreShown; });
  if (arguments.json) {
    fmt::print(
        "{}", FormatJson(
                  {{"images", found.size()}, {"results", results.labels.size()}, {"shown", sure}}));
  } else {
    fmt::print(
        "Images          {}\nFound           {} with a score of {} or more, and {} weaker\nResults "
        "        {}\nOverlays        {}\n",
        found.size(), sure, kLeastScoreShown, std::ssize(results.labels) - sure,
        (folder / "results.json").string(), (folder / "overlays").string());
  }
  return true;
}

}  // namespace stillmap
