#include "stillmap/labels/coco.h"

#include <map>
#include <nlohmann/json.hpp>

namespace stillmap::labels {
namespace {

using Entry = nlohmann::ordered_json;

double Rounded(double value, double steps = 100) { return std::round(steps * value) / steps; }

std::string TextOf(const Entry& entry) {
  return entry.dump(-1, ' ', false, Entry::error_handler_t::replace);
}

template <typename Item, typename Describe>
std::string ListOf(const std::vector<Item>& items, const Describe& describe) {
  std::string text = "[";
  for (const Item& item : items) text += (text.size() > 1 ? ",\n" : "\n") + TextOf(describe(item));
  return text + "\n]";
}

Entry EntryOf(const Label& label, bool is_result) {
  Entry entry = {{"image_id", label.photo},
                 {"category_id", label.category},
                 {"bbox",
                  {Rounded(label.corner.x()), Rounded(label.corner.y()), Rounded(label.size.x()),
                   Rounded(label.size.y())}}};
  if (label.mask) {
    entry["segmentation"] = {{"size", {label.mask->height, label.mask->width}},
                             {"counts", Packed(label.mask->lengths)}};
  }
  for (const auto& [place, flag, is_in_sight] : label.keypoints) {
    for (const double value : {place.x(), place.y()}) entry["keypoints"].push_back(Rounded(value));
    entry["keypoints"].push_back(is_result ? Entry(Rounded(flag, 1000))
                                           : Entry(static_cast<int>(flag)));
    if (!is_result) entry["in_sight"].push_back(int{is_in_sight});
  }
  return entry;
}

}  // namespace

std::string FormatCoco(const LabelSet& set, const std::string& description) {
  const auto of_category = [](const Category& category) {
    Entry entry = {{"id", category.id},
                   {"name", category.name},
                   {"supercategory", category.name},
                   {"keypoints", category.keypoints},
                   {"skeleton", Entry::array()}};
    for (const auto& [from, to] : category.limbs) entry["skeleton"].push_back({from + 1, to + 1});
    return entry;
  };
  const auto of_photo = [](const Photo& photo) {
    Entry entry = {{"id", photo.id},
                   {"file_name", photo.file},
                   {"width", photo.width},
                   {"height", photo.height}};
    if (!photo.view.empty()) {
      entry.update({{"world", photo.world}, {"view", photo.view}, {"is_crop", photo.is_crop}});
    }
    return entry;
  };
  const auto of_label = [&](const Label& label) {
    Entry entry = {{"id", &label - set.labels.data() + 1},
                   {"area", label.area},
                   {"iscrowd", int{label.is_crowd}}};
    entry.update(EntryOf(label, false));
    entry["num_keypoints"] = std::ranges::count_if(
        label.keypoints, [](const Keypoint& point) { return point.flag > 0; });
    return entry;
  };
  return "{\"info\":" + TextOf({{"description", description}}) +
         ",\n\"categories\":" + ListOf(set.categories, of_category) +
         ",\n\"images\":" + ListOf(set.photos, of_photo) +
         ",\n\"annotations\":" + ListOf(set.labels, of_label) + "}\n";
}

std::string FormatCocoResults(const LabelSet& set) {
  std::map<std::int64_t, std::string_view> files;
  for (const Photo& photo : set.photos) files[photo.id] = photo.file;
  return ListOf(set.labels,
                [&](const Label& label) {
                  Entry entry = {
                      {"file_name", files.at(label.photo)},
                      {"category",
                       std::ranges::find(set.categories, label.category, &Category::id)->name},
                      {"score", Rounded(label.score, 1e5)}};
                  entry.update(EntryOf(label, true));
                  return entry;
                }) +
         "\n";
}

}  // namespace stillmap::labels
