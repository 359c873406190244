#include "stillmap/objects/object_list.h"

#include <fmt/format.h>

#include "stillmap/core/detection.h"
#include "stillmap/core/number_text.h"
#include "stillmap/io/yaml_file.h"
#include "stillmap/objects/object_shape.h"

namespace stillmap {

void NameByClass(MapObject& object, std::span<const MapObject> all) {
  constexpr std::size_t kRoomForNumber = 12;
  std::string stem = object.class_name().substr(0, kMaxNameBytes - kRoomForNumber);
  // The cut may have split a character.
  while (!stem.empty() && !IsPrintableName(stem)) stem.pop_back();
  stem += '_';
  std::ranges::replace(stem, ' ', '_');
  if (object.is_named_by_user || object.name.starts_with(stem)) return;
  unsigned highest = 0;
  for (const MapObject& other : all) {
    if (!other.name.starts_with(stem)) continue;
    std::string_view rest = std::string_view(other.name).substr(stem.size());
    highest = std::max(highest, TakeNumber<unsigned>(rest).value_or(0));
  }
  object.name = stem + std::to_string(std::uint64_t{highest} + 1);
}

std::vector<ListedObject> ListObjects(const Map& map) {
  std::vector<ListedObject> listed;
  for (const MapObject& object : map.objects) {
    if (!object.IsStable()) continue;
    const ObjectShape shape = ShapeOf(map, object);
    double votes = 0;
    for (const auto& [name, weight] : object.votes) votes += weight;
    listed.push_back({object.name, object.class_name(),
                      object.votes.at(object.class_name()) / votes, shape.map_id,
                      shape.centre.cast<double>(), shape.radius,
                      shape.surface.viewpoint.cast<double>(), object.sightings});
  }
  std::ranges::sort(listed, {}, [](const ListedObject& one) {
    return std::tuple(one.class_name, one.name.size(), one.name);
  });
  return listed;
}

std::string FormatObjects(std::span<const ListedObject> objects) {
  std::string text = fmt::format("version: 1\nobjects:{}\n", objects.empty() ? " []" : "");
  for (const ListedObject& object : objects) {
    text += fmt::format(
        "  - name: {}\n    class: {}\n    class_share: {:.2f}\n    map_id: {}\n"
        "    position: [{:.3f}]\n    radius: {:.3f}\n    viewpoint: [{:.3f}]\n    sightings: {}\n",
        YamlString(object.name), YamlString(object.class_name), object.class_share, object.map_id,
        fmt::join(object.position, ", "), object.radius, fmt::join(object.viewpoint, ", "),
        object.sightings);
  }
  return text;
}

}  // namespace stillmap
