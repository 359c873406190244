#include "stillmap/labels/coco.h"

#include <fmt/core.h>

#include <map>
#include <nlohmann/json.hpp>
#include <numeric>

#include "stillmap/core/class_uses.h"
#include "stillmap/core/text.h"
#include "stillmap/io/file.h"
#include "stillmap/io/image_file.h"

namespace stillmap::labels {
namespace {

using nlohmann::json;
using Photos = std::map<std::int64_t, const Photo*>;

constexpr std::size_t kMaxJsonBytes = std::size_t{1} << 30;
constexpr int kMaxJsonDepth = 32;
constexpr std::size_t kMaxKeypoints = 256;
// People's labels often reach a little beyond the image.
constexpr double kSlackPixels = 2;

void Require(bool holds, std::string_view cause) {
  if (!holds) throw InputError(std::string(cause));
}

int DepthOf(std::string_view text) {
  int depth = 0;
  int deepest = 0;
  bool is_in_text = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\\') {
      ++i;
    } else if (text[i] == '"') {
      is_in_text = !is_in_text;
    } else if (!is_in_text) {
      depth += int{text[i] == '[' || text[i] == '{'} - int{text[i] == ']' || text[i] == '}'};
      deepest = std::max(deepest, depth);
    }
  }
  return deepest;
}

json ReadJson(const std::filesystem::path& path) {
  std::string text;
  ReadFile(path, kMaxJsonBytes, text);
  if (DepthOf(text) > kMaxJsonDepth) {
    throw InputError(
        fmt::format("{} is nested deeper than {} levels.", path.string(), kMaxJsonDepth));
  }
  try {
    return json::parse(text);
  } catch (const json::exception& fault) {
    const std::string_view cause = fault.what();
    throw InputError(fmt::format("{} is no JSON: {}.", path.string(),
                                 Printable(cause.substr(cause.find("] ") + 2), 160)));
  }
}

const json& Field(const json& entry, const char* key) {
  Require(entry.is_object() && entry.contains(key), fmt::format("it lacks \"{}\"", key));
  return entry[key];
}

std::int64_t WholeNumber(const json& entry, const char* key) {
  constexpr double kMaxWhole = 9e15;
  const json& value = Field(entry, key);
  Require(value.is_number() && std::abs(value.get<double>()) < kMaxWhole &&
              std::trunc(value.get<double>()) == value,
          fmt::format("its \"{}\" is no whole number", key));
  return value.get<std::int64_t>();
}

std::vector<double> NumbersOf(const json& list, std::string_view name) {
  Require(list.is_array() && std::ranges::all_of(list, &json::is_number),
          fmt::format("its {} is no list of numbers", name));
  return list.get<std::vector<double>>();
}

template <typename Read>
void ForEachEntry(const json& list, const std::string& place, Faults& faults, const Read& read) {
  for (std::size_t i = 0; i < list.size(); ++i) {
    try {
      read(list[i]);
    } catch (const InputError& error) {
      faults.Add(fmt::format("{}[{}]", place, i), error.what());
    } catch (const json::exception&) {
      faults.Add(fmt::format("{}[{}]", place, i), "a value in it is of the wrong type");
    }
  }
}

Category CategoryOf(const json& entry) {
  Category category{WholeNumber(entry, "id"), Field(entry, "name"),
                    entry.value("keypoints", std::vector<std::string>())};
  Require(category.keypoints.size() <= kMaxKeypoints,
          "it has more keypoints than the limit of 256");
  for (const json& limb : entry.value("skeleton", json::array())) {
    const std::vector<double> ends = NumbersOf(limb, "skeleton");
    const auto is_keypoint = [&](double end) {
      return end >= 1 && end <= category.keypoints.size();
    };
    // Some files count from 0. Limbs are only drawn, so theirs are no fault.
    if (ends.size() != 2 || !std::ranges::all_of(ends, is_keypoint)) continue;
    category.limbs.push_back({static_cast<int>(ends[0]) - 1, static_cast<int>(ends[1]) - 1});
  }
  return category;
}

Photo PhotoOf(const json& entry) {
  const auto side = [&](const char* key) {
    const std::int64_t pixels = WholeNumber(entry, key);
    Require(pixels >= 1 && pixels <= kMaxImageSide,
            fmt::format("its {} is not from 1 to {}", key, kMaxImageSide));
    return static_cast<int>(pixels);
  };
  Photo photo{WholeNumber(entry, "id"), entry.value("file_name", ""), side("width"),
              side("height")};
  if (entry.contains("view") && entry.contains("world") && entry.contains("is_crop")) {
    photo = {photo.id,
             photo.file,
             photo.width,
             photo.height,
             static_cast<int>(WholeNumber(entry, "world")),
             entry["view"],
             entry["is_crop"]};
  }
  return photo;
}

Runs MaskOf(const json& value, const Photo& photo) {
  const Eigen::Array2d size(photo.width, photo.height);
  if (value.is_array()) {
    std::vector<Polygon> polygons;
    for (const json& list : value) {
      const std::vector<double> numbers = NumbersOf(list, "polygon");
      Require(numbers.size() % 2 == 0, "its polygon has an odd count of numbers");
      Polygon& polygon = polygons.emplace_back();
      for (std::size_t i = 0; i < numbers.size(); i += 2) {
        const Eigen::Array2d corner = polygon.emplace_back(numbers[i], numbers[i + 1]);
        Require((corner >= -size && corner <= 2 * size).all(),
                "its polygon lies far outside the image");
      }
    }
    return RunsOf(polygons, photo.width, photo.height);
  }
  Require(Field(value, "size") == json{photo.height, photo.width},
          "its mask has another size than the image");
  const json& counts = Field(value, "counts");
  Runs runs{photo.width, photo.height};
  if (counts.is_string()) {
    runs.lengths = Unpacked(counts.get_ref<const std::string&>());
  } else {
    for (const double count : NumbersOf(counts, "counts")) {
      Require(count >= 0 && count <= size.prod(), "its mask's counts are damaged");
      runs.lengths.push_back(static_cast<std::uint32_t>(count));
    }
  }
  Require(std::accumulate(runs.lengths.begin(), runs.lengths.end(), 0.0) == size.prod(),
          "its mask's counts do not add up to the image");
  return runs;
}

Label LabelOf(const json& entry, const Photo& photo, const Category& category) {
  constexpr double kMaxCoordinate = 1e6;
  const auto is_sane = [](double value) { return std::abs(value) < kMaxCoordinate; };
  Label label{photo.id, category.id};
  if (const auto mask = entry.find("segmentation"); mask != entry.end() && !mask->empty()) {
    label.mask = MaskOf(*mask, photo);
  }
  if (label.mask && !entry.contains("bbox")) {
    const MaskPatch patch = PatchOf(*label.mask);
    label.corner = patch.corner.cast<double>();
    label.size << patch.pixels.width(), patch.pixels.height();
    label.area = static_cast<double>(AreaOf(*label.mask));
  } else {
    const std::vector<double> box = NumbersOf(Field(entry, "bbox"), "bbox");
    Require(box.size() == 4 && box[2] >= 0 && box[3] >= 0 && std::ranges::all_of(box, is_sane),
            "its bbox is not [left, top, width, height]");
    label.corner << box[0], box[1];
    label.size << box[2], box[3];
    label.area = label.size.prod();
  }
  const std::vector<double> points =
      NumbersOf(entry.value("keypoints", json::array()), "keypoints");
  Require(
      points.empty() || category.keypoints.empty() ||
          points.size() == 3 * category.keypoints.size(),
      fmt::format("it has {} numbers for {} keypoints", points.size(), category.keypoints.size()));
  Require(std::ranges::all_of(points, is_sane), "a keypoint lies far outside the image");
  const std::vector<double> in_sight =
      NumbersOf(entry.value("in_sight", json::array()), "in_sight");
  for (std::size_t i = 0; i < category.keypoints.size() && !points.empty(); ++i) {
    label.keypoints.push_back({{points[3 * i], points[3 * i + 1]},
                               points[3 * i + 2],
                               i < in_sight.size() && in_sight[i] > 0});
  }
  return label;
}

void RequireInRange(const Label& label, const Photo& photo) {
  const Eigen::Array2d size(photo.width, photo.height);
  const auto is_within = [&](const Eigen::Array2d& place) {
    return (place >= -kSlackPixels && place <= size + kSlackPixels).all();
  };
  const std::string image =
      fmt::format("{}, of {}x{} pixels", Printable(photo.file, 200), photo.width, photo.height);
  Require(is_within(label.corner) && is_within(label.corner + label.size),
          "its bbox reaches beyond " + image);
  for (const Keypoint& point : label.keypoints) {
    Require(point.flag == Keypoint::kUnlabelled || point.flag == Keypoint::kHidden ||
                point.flag == Keypoint::kVisible,
            "a keypoint's flag is not 0, 1 or 2");
    Require(point.flag != Keypoint::kVisible || is_within(point.place),
            "a visible keypoint lies outside " + image);
  }
}

Photos PhotosById(const LabelSet& set) {
  Photos photos;
  for (const Photo& photo : set.photos) photos.emplace(photo.id, &photo);
  return photos;
}

const Photo& PhotoNamedIn(const json& entry, const Photos& photos) {
  const auto photo = photos.find(WholeNumber(entry, "image_id"));
  Require(photo != photos.end(),
          fmt::format("no labelled image has the id {}", entry["image_id"].dump()));
  return *photo->second;
}

std::vector<Category>::const_iterator FindByName(const std::vector<Category>& categories,
                                                 const std::string& name) {
  const auto exact = std::ranges::find(categories, name, &Category::name);
  if (exact != categories.end()) return exact;
  return std::ranges::find_if(categories,
                              [&](const Category& one) { return IsSameName(one.name, name); });
}

}  // namespace

LabelSet ReadCoco(const std::filesystem::path& path, Faults& faults) {
  const json file = ReadJson(path);
  for (const char* key : {"images", "categories", "annotations"}) {
    if (file.is_object() && file.contains(key) && file[key].is_array()) continue;
    throw InputError(fmt::format("{} is no file of COCO annotations: it lacks the list \"{}\".",
                                 path.string(), key));
  }
  LabelSet set;
  ForEachEntry(file["categories"], path.string() + ", categories", faults, [&](const json& entry) {
    Category category = CategoryOf(entry);
    Require(std::ranges::count(set.categories, category.id, &Category::id) == 0, "its id is taken");
    set.categories.push_back(std::move(category));
  });
  Photos photos;
  ForEachEntry(file["images"], path.string() + ", images", faults, [&](const json& entry) {
    Photo photo = PhotoOf(entry);
    Require(photos.emplace(photo.id, nullptr).second, "its id is taken");
    set.photos.push_back(std::move(photo));
  });
  photos = PhotosById(set);
  ForEachEntry(
      file["annotations"], path.string() + ", annotations", faults, [&](const json& entry) {
        const Photo& photo = PhotoNamedIn(entry, photos);
        const auto category =
            std::ranges::find(set.categories, WholeNumber(entry, "category_id"), &Category::id);
        Require(category != set.categories.end(),
                fmt::format("no category has the id {}", entry["category_id"].dump()));
        Label label = LabelOf(entry, photo, *category);
        label.area = entry.value("area", label.area);
        label.is_crowd =
            entry.value("iscrowd", json(0)) == 1 || entry.value("iscrowd", json(0)) == true;
        RequireInRange(label, photo);
        set.labels.push_back(std::move(label));
      });
  return set;
}

CocoResults ReadCocoResults(const std::filesystem::path& path, const LabelSet& set,
                            Faults& faults) {
  const json file = ReadJson(path);
  if (!file.is_array()) {
    throw InputError(fmt::format("{} is no list of COCO results, such as `stillmap detect` writes.",
                                 path.string()));
  }
  const Photos photos = PhotosById(set);
  CocoResults results;
  ForEachEntry(file, path.string(), faults, [&](const json& entry) {
    const Photo& photo = PhotoNamedIn(entry, photos);
    const bool is_named = entry.contains("category");
    const std::string name = is_named ? entry["category"].get<std::string>()
                                      : std::to_string(WholeNumber(entry, "category_id"));
    const auto category =
        is_named
            ? FindByName(set.categories, name)
            : std::ranges::find(set.categories, WholeNumber(entry, "category_id"), &Category::id);
    if (category == set.categories.end()) {
      results.strange_categories.insert(name);
      return;
    }
    Label result = LabelOf(entry, photo, *category);
    result.score = Field(entry, "score");
    results.labels.push_back(std::move(result));
  });
  return results;
}

}  // namespace stillmap::labels
