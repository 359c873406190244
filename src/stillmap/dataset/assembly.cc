#include "stillmap/dataset/assembly.h"

#include <fmt/core.h>

#include "stillmap/dataset/anatomy.h"
#include "stillmap/dataset/contact_sheet.h"
#include "stillmap/dataset/world_export.h"
#include "stillmap/io/file.h"
#include "stillmap/io/jpeg_writer.h"
#include "stillmap/labels/coco_reader.h"
#include "stillmap/labels/coco_writer.h"

namespace stillmap::dataset {

std::vector<SplitSummary> Assemble(const Plan& plan) {
  constexpr int kSheetQuality = 90;
  const std::vector<labels::Category> categories = CategoriesOf(plan.scenario);
  std::vector<SplitSummary> summaries = {{"train"}, {"val"}};
  PrepareOutputFolder(plan.folder / "annotations");
  for (SplitSummary& split : summaries) {
    labels::LabelSet set{plan.folder / "images", categories};
    labels::Faults faults;
    for (int world = 0; world < plan.worlds(); ++world) {
      if (Plan::SplitOf(world) != split.name) continue;
      labels::LabelSet own = labels::ReadCoco(plan.RecordOf(world), faults);
      std::ranges::move(own.photos, std::back_inserter(set.photos));
      std::ranges::move(own.labels, std::back_inserter(set.labels));
      ++split.worlds;
    }
    faults.Raise();
    split.images = set.photos.size();
    split.crops = std::ranges::count_if(set.photos, &labels::Photo::is_crop);
    split.labels = set.labels.size();
    WriteFileAtomically(
        plan.folder / "annotations" / (split.name + ".json"),
        FormatCoco(set, fmt::format("Simulated by Stillmap, with seed {}", plan.scenario.seed)));
    if (split.name == "train") {
      WriteFileAtomically(plan.folder / "contact_sheet.jpg",
                          EncodeJpeg(ContactSheetOf(set), kSheetQuality));
    }
  }
  for (const auto& [task, folder] : YoloTasksOf(plan)) {
    WriteFileAtomically(folder / "data.yaml", FormatYoloDescription(task, categories));
  }
  return summaries;
}

}  // namespace stillmap::dataset
