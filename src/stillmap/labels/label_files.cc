#include "stillmap/labels/label_files.h"

#include <fmt/core.h>

#include "stillmap/core/error.h"
#include "stillmap/io/folder.h"
#include "stillmap/labels/coco.h"
#include "stillmap/labels/photos.h"
#include "stillmap/labels/yolo.h"

namespace stillmap::labels {
namespace {

using std::filesystem::path;

path CocoFileIn(const path& folder, const std::string& split) {
  const std::vector<path> files = FilesIn(folder, {".json"});
  if (files.size() == 1) return files.front();
  for (const std::string& start : {split + ".", "instances_" + split}) {
    const auto found = std::ranges::find_if(
        files, [&](const path& file) { return file.filename().string().starts_with(start); });
    if (found != files.end()) return *found;
  }
  throw InputError(
      fmt::format("{} has no {}.json. Name the file of annotations.", folder.string(), split));
}

// COCO's files do not say. It is the likely folder that holds the most of the first few.
path FolderOfImages(const path& file, std::span<const Photo> photos) {
  constexpr std::size_t kTried = 20;
  const path beside = file.parent_path();
  const path root = (beside / "..").lexically_normal();
  const std::string stem = file.stem();
  const std::string split = stem.substr(stem.rfind('_') + 1);
  const std::array folders = {
      root / "images", root / "images" / split, root / split, root, beside / "images", beside};
  return std::ranges::max(folders, {}, [&](const path& folder) {
    return std::ranges::count_if(photos.first(std::min(photos.size(), kTried)),
                                 [&](const Photo& photo) {
                                   std::error_code ignored;
                                   return is_regular_file(folder / photo.file, ignored);
                                 });
  });
}

}  // namespace

bool IsLabelSet(const path& place) {
  return HasExtension(place, {".json"}) || is_directory(place / "annotations") ||
         (is_directory(place / "labels") && is_directory(place / "images"));
}

LabelSet ReadLabelSet(const path& place, const std::string& split, ImageUse use) {
  if (!exists(place)) throw InputError(place.string() + " does not exist.");
  if (!IsLabelSet(place)) {
    throw InputError(place.string() +
                     " is no data set. Give a COCO file, a folder with annotations/, or one with "
                     "YOLO's images/ and labels/.");
  }
  Faults faults;
  LabelSet set;
  if (is_directory(place) && !is_directory(place / "annotations")) {
    set = ReadYolo(place, split, faults);
  } else {
    const path file = is_directory(place) ? CocoFileIn(place / "annotations", split) : place;
    set = ReadCoco(file, faults);
    set.images = FolderOfImages(file, set.photos);
    for (const Photo& photo :
         std::span(set.photos).first(use == ImageUse::kChecked ? set.photos.size() : 0)) {
      const std::optional<Eigen::Array2i> size = SizeOfImage(set.images / photo.file, faults);
      if (!size || (size->x() == photo.width && size->y() == photo.height)) continue;
      faults.Add((set.images / photo.file).string(),
                 fmt::format("it has {}x{} pixels, but {} says {}x{}", size->x(), size->y(),
                             file.string(), photo.width, photo.height));
    }
  }
  faults.Raise();
  return set;
}

}  // namespace stillmap::labels
