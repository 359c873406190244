#include "stillmap/objects/object_list.h"

#include <fmt/format.h>

#include "stillmap/io/yaml_file.h"
#include "stillmap/objects/object_shape.h"

namespace stillmap {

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
