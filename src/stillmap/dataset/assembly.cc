#include "stillmap/dataset/assembly.h"

#include <fmt/core.h>

#include "stillmap/core/text.h"
#include "stillmap/dataset/anatomy.h"
#include "stillmap/dataset/world_export.h"
#include "stillmap/io/file.h"
#include "stillmap/io/image_file.h"
#include "stillmap/io/image_writer.h"
#include "stillmap/labels/canvas.h"
#include "stillmap/labels/coco.h"
#include "stillmap/labels/overlay.h"
#include "stillmap/labels/photos.h"

namespace stillmap::dataset {
namespace {

constexpr int kColumns = 3;
constexpr int kRows = 6;
constexpr int kTileHeight = 225;
constexpr int kWholeWidth = 400;
constexpr int kGapPixels = 4;
constexpr int kCellWidth = kWholeWidth + kTileHeight + 2 * kGapPixels;

// The least of those proportions that holds the box.
Eigen::AlignedBox2f Around(const Eigen::AlignedBox2f& box, const Eigen::Array2i& size,
                           float padding) {
  const Eigen::Vector2f half =
      size.cast<float>() * (box.sizes().array() / size.cast<float>()).maxCoeff() * padding / 2;
  return {box.center() - half, box.center() + half};
}

void Paste(const ColourImage& tile, int left, int top, ColourImage& sheet) {
  for (int y = 0; y < tile.height(); ++y) {
    std::copy_n(tile.row(y), tile.width(), &sheet(left, top + y));
  }
}

// Images from all over the set, with their labels. Beside each is a close look at one of those.
ColourImage ContactSheetOf(const labels::LabelSet& set) {
  const int cells = std::min(kColumns * kRows, static_cast<int>(set.photos.size()));
  ColourImage sheet(kColumns * kCellWidth,
                    (cells + kColumns - 1) / kColumns * (kTileHeight + kGapPixels));
  for (int cell = 0; cell < cells; ++cell) {
    // A stride of whole worlds would show only their first images.
    const std::size_t stride = set.photos.size() / cells;
    const labels::Photo& photo = set.photos[cell * stride + cell % stride];
    const ColourImage image = ReadColourImage(set.images / photo.file);
    std::vector<labels::Label> own;
    std::ranges::copy_if(set.labels, std::back_inserter(own),
                         [&](const labels::Label& label) { return label.photo == photo.id; });
    const auto tile = [&](const Eigen::AlignedBox2f& box, int width, float padding) {
      const Eigen::Array2i size(width, kTileHeight);
      return Overlaid(image, Around(box, size, padding), size, set.categories, own);
    };
    const int left = cell % kColumns * kCellWidth;
    const int top = cell / kColumns * (kTileHeight + kGapPixels);
    ColourImage whole =
        tile({Eigen::Vector2f::Zero(), Eigen::Vector2f(photo.width, photo.height)}, kWholeWidth, 1);
    labels::DrawText(
        fmt::format("{}, {}{}", photo.file, Printable(photo.view), photo.is_crop ? ", crop" : ""),
        {0, 0}, 1, {225, 225, 225}, whole);
    Paste(whole, left, top, sheet);
    if (own.empty()) continue;
    const labels::Label& largest = *std::ranges::max_element(own, {}, &labels::Label::area);
    Paste(tile(largest.box(), kTileHeight, 1.3F), left + kWholeWidth + kGapPixels, top, sheet);
  }
  return sheet;
}

}  // namespace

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
