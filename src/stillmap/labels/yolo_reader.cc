#include "stillmap/labels/yolo.h"

#include <fmt/core.h>

#include <set>
#include <sstream>

#include "stillmap/core/number_text.h"
#include "stillmap/core/text.h"
#include "stillmap/io/file.h"
#include "stillmap/io/folder.h"
#include "stillmap/io/text_encoding.h"
#include "stillmap/io/yaml_file.h"
#include "stillmap/labels/photos.h"
#include "stillmap/nn/class_names.h"

namespace stillmap::labels {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMaxLabelBytes = std::size_t{16} << 20;

struct Dialect {
  std::vector<Category> categories;
  std::size_t keypoints = 0;
  std::size_t numbers_per_keypoint = 3;
};

std::vector<std::string> ClassNamesIn(YamlSection& file) {
  if (!file.HoldsSection("names")) return file.Texts("names").value_or(std::vector<std::string>());
  YamlSection section = file.Section("names").value_or(file);
  std::vector<std::string> names(section.Keys().size());
  for (std::size_t id = 0; id < names.size(); ++id) {
    names[id] = section.Text(std::to_string(id)).value_or("");
    if (names[id].empty()) file.Fail("names", fmt::format("no class has the number {}", id));
  }
  return names;
}

Dialect DialectOf(const fs::path& folder) {
  constexpr int kCocoClassCount = 80;
  Dialect dialect;
  std::vector<std::string> names = UsualClassNames(kCocoClassCount);
  std::optional<YamlSection> point_names;
  if (fs::exists(folder / "data.yaml")) {
    YamlSection file = ReadYaml(folder / "data.yaml");
    names = ClassNamesIn(file);
    if (names.empty()) file.Fail("names", "the classes must be listed here");
    if (file.Has("kpt_shape")) {
      const std::vector<double> shape = file.Numbers("kpt_shape", 2);
      if (!(shape[0] >= 1 && shape[0] <= 256) || (shape[1] != 2 && shape[1] != 3)) {
        file.Fail("kpt_shape", "expected 1 to 256 keypoints, of 2 or 3 numbers");
      }
      dialect = {{}, static_cast<std::size_t>(shape[0]), static_cast<std::size_t>(shape[1])};
      point_names = file.Section("kpt_names");
    }
  }
  for (const std::string& name : names) {
    const std::int64_t number = std::ssize(dialect.categories);
    Category& category = dialect.categories.emplace_back(Category{number + 1, name});
    if (point_names) {
      category.keypoints = point_names->Texts(std::to_string(number)).value_or(category.keypoints);
    }
    category.keypoints.resize(std::min(category.keypoints.size(), dialect.keypoints));
    while (category.keypoints.size() < dialect.keypoints) {
      category.keypoints.push_back(std::to_string(category.keypoints.size()));
    }
  }
  return dialect;
}

std::vector<double> NumbersIn(const std::string& line) {
  std::vector<double> numbers;
  std::istringstream words(line.substr(0, line.find('#')));
  for (std::string word; words >> word;) {
    if (!std::isfinite(numbers.emplace_back(NumberIn<double>(word).value_or(NAN)))) {
      throw InputError(fmt::format("\"{}\" is no number", Printable(word)));
    }
  }
  return numbers;
}

// A class, and then a box, a box with keypoints, or a polygon.
Label LabelOfLine(std::span<const double> numbers, const Dialect& dialect, const Photo& photo) {
  constexpr double kSlack = 0.01;
  if (numbers[0] < 0 || numbers[0] >= dialect.categories.size() ||
      numbers[0] != std::trunc(numbers[0])) {
    throw InputError(fmt::format("the class {} is not one of 0 to {}", numbers[0],
                                 dialect.categories.size() - 1));
  }
  const Eigen::Array2d size(photo.width, photo.height);
  const auto pair = [&](std::size_t i) -> Eigen::Array2d {
    for (const double share : numbers.subspan(i, 2)) {
      if (share < -kSlack || share > 1 + kSlack) {
        throw InputError(fmt::format("{} is not from 0 to 1", share));
      }
    }
    return Eigen::Array2d(numbers[i], numbers[i + 1]).max(0) * size;
  };
  Label label{photo.id, static_cast<std::int64_t>(numbers[0]) + 1};
  Eigen::AlignedBox2d box;
  if (numbers.size() == 5 + dialect.keypoints * dialect.numbers_per_keypoint) {
    box = {(pair(1) - pair(3) / 2).max(0), (pair(1) + pair(3) / 2).min(size)};
    for (std::size_t i = 5; i < numbers.size(); i += dialect.numbers_per_keypoint) {
      const double flag = dialect.numbers_per_keypoint == 3 ? numbers[i + 2] : Keypoint::kVisible;
      label.keypoints.push_back(
          flag > 0 ? Keypoint{pair(i), std::min(std::ceil(flag), Keypoint::kVisible)} : Keypoint());
    }
  } else if (dialect.keypoints == 0 && numbers.size() >= 7 && numbers.size() % 2 == 1) {
    Polygon polygon;
    for (std::size_t i = 1; i < numbers.size(); i += 2) {
      box.extend(polygon.emplace_back(pair(i).min(size)));
    }
    label.mask = RunsOf({&polygon, 1}, photo.width, photo.height);
  } else {
    throw InputError(fmt::format(
        "its {} numbers are no class with {}", numbers.size(),
        dialect.keypoints > 0 ? "a box and the keypoints of kpt_shape" : "a box or a polygon"));
  }
  label.corner = box.min();
  label.size = box.sizes().cwiseMax(0);
  label.area = label.mask ? static_cast<double>(AreaOf(*label.mask)) : label.size.prod();
  return label;
}

void ReadLabelFile(const fs::path& path, const Dialect& dialect, const Photo& photo,
                   std::vector<Label>& labels, Faults& faults) {
  std::string text;
  ReadFile(path, kMaxLabelBytes, text);
  text = ToUtf8(std::move(text));
  if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    try {
      ++number;
      const std::vector<double> numbers = NumbersIn(line);
      if (!numbers.empty()) labels.push_back(LabelOfLine(numbers, dialect, photo));
    } catch (const InputError& error) {
      faults.Add(fmt::format("{}, line {}", path.string(), number), error.what());
    }
  }
}

}  // namespace

LabelSet ReadYolo(const fs::path& folder, const std::string& split, Faults& faults) {
  const fs::path within = fs::is_directory(folder / "images" / split) ? split : "";
  const Dialect dialect = DialectOf(folder);
  LabelSet set = PhotosIn(folder / "images" / within);
  set.categories = dialect.categories;
  std::set<fs::path> with_images;
  for (Photo& photo : set.photos) {
    const fs::path labels = (folder / "labels" / within / photo.file).replace_extension(".txt");
    with_images.insert(labels.filename());
    const std::optional<Eigen::Array2i> size = SizeOfImage(set.images / photo.file, faults);
    if (!size) continue;
    photo.width = size->x();
    photo.height = size->y();
    // An image without such a file shows nothing.
    if (fs::exists(labels)) ReadLabelFile(labels, dialect, photo, set.labels, faults);
  }
  for (const fs::path& labels : FilesIn(folder / "labels" / within, {".txt"})) {
    if (!with_images.contains(labels.filename()) && labels.filename() != "classes.txt") {
      faults.Add(labels.string(), "its image is missing from " + set.images.string());
    }
  }
  return set;
}

}  // namespace stillmap::labels
