#include "stillmap/labels/photos.h"

#include <set>

#include "stillmap/core/number_text.h"
#include "stillmap/io/file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/image_file.h"

namespace stillmap::labels {

LabelSet PhotosOf(std::span<const std::filesystem::path> files_of_one_folder) {
  constexpr std::size_t kMaxDigits = 15;
  LabelSet set;
  std::set<std::int64_t> numbers;
  for (const std::filesystem::path& path : files_of_one_folder) {
    set.images = path.parent_path();
    Photo& photo = set.photos.emplace_back(Photo{0, path.filename()});
    const std::string name = path.stem();
    const std::optional<std::int64_t> number = NumberIn<std::int64_t>(name);
    if (number && name.size() <= kMaxDigits) numbers.insert(photo.id = *number);
  }
  for (int i = 0; i < std::ssize(set.photos) && numbers.size() < set.photos.size(); ++i) {
    set.photos[i].id = i + 1;
  }
  return set;
}

LabelSet PhotosIn(const std::filesystem::path& folder) {
  LabelSet set = PhotosOf(ImagesIn(folder));
  if (set.photos.empty()) throw InputError(folder.string() + " holds no PNG or JPEG file.");
  return set;
}

std::optional<Eigen::Array2i> SizeOfImage(const std::filesystem::path& path, Faults& faults) {
  try {
    const ColourImage image = ReadColourImage(path);
    return Eigen::Array2i(image.width(), image.height());
  } catch (const InputError& error) {
    std::string_view cause = error.what();
    if (cause.starts_with(path.string() + ' ')) cause.remove_prefix(path.string().size() + 1);
    faults.Add(path.string(), cause);
    return std::nullopt;
  }
}

}  // namespace stillmap::labels
