#include "stillmap/app/objects_command.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "stillmap/app/console.h"
#include "stillmap/app/score_output.h"
#include "stillmap/core/detection.h"
#include "stillmap/core/error.h"
#include "stillmap/io/file.h"
#include "stillmap/io/set_aside.h"
#include "stillmap/map/map_reader.h"
#include "stillmap/map/map_writer.h"
#include "stillmap/map/object_tables.h"
#include "stillmap/objects/object_list.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

// Deletions come first, so that their names are free.
void CheckEdits(const ObjectsArguments& arguments, std::span<const ListedObject> objects) {
  std::vector<std::string> names(objects.size());
  std::ranges::transform(objects, names.begin(), &ListedObject::name);
  const auto take = [&](const std::string& name) {
    if (std::erase(names, name) > 0) return;
    throw InputError(fmt::format("{} has no object \"{}\". It has {}.", arguments.map, name,
                                 names.empty() ? "none" : fmt::to_string(fmt::join(names, ", "))));
  };
  for (const std::string& name : arguments.deleted) take(name);
  for (const auto& [name, new_name] : arguments.renamed) {
    take(name);
    if (!IsPrintableName(new_name)) {
      throw InputError(
          fmt::format("--rename: a name has 1 to {} bytes of UTF-8, and no control characters.",
                      kMaxNameBytes));
    }
    if (std::ranges::count(names, new_name) > 0) {
      throw InputError(fmt::format("{} already has an object \"{}\".", arguments.map, new_name));
    }
    names.push_back(new_name);
  }
}

void CheckOutput(const ObjectsArguments& arguments) {
  const fs::path path = fs::absolute(arguments.output);
  std::error_code missing;
  if (fs::is_directory(path) || fs::equivalent(path, arguments.map, missing)) {
    throw InputError(fmt::format("-o {} is {}. Name a file such as objects.yaml.", arguments.output,
                                 fs::is_directory(path) ? "a folder" : "the map itself"));
  }
  PrepareOutputFile(path);
}

Json ObjectsAsJson(std::span<const ListedObject> objects) {
  const auto rounded = [](double value) { return std::round(1000 * value) / 1000; };
  const auto point = [&](const Eigen::Vector3d& p) {
    return Json{rounded(p.x()), rounded(p.y()), rounded(p.z())};
  };
  Json list = Json::array();
  for (const ListedObject& object : objects) {
    list.push_back({{"name", object.name},
                    {"class", object.class_name},
                    {"class_share", rounded(object.class_share)},
                    {"map_id", object.map_id},
                    {"position", point(object.position)},
                    {"radius", rounded(object.radius)},
                    {"viewpoint", point(object.viewpoint)},
                    {"sightings", object.sightings}});
  }
  return {{"objects", list}};
}

void PrintObjects(std::span<const ListedObject> objects) {
  if (objects.empty()) {
    fmt::print("The map has no objects. They are mapped by: stillmap run --objects\n");
    return;
  }
  std::size_t name_width = 4;
  std::size_t class_width = 5;
  for (const ListedObject& object : objects) {
    name_width = std::max(name_width, object.name.size());
    class_width = std::max(class_width, object.class_name.size());
  }
  fmt::print("{:{}}  {:{}}  Votes  Map{:>8}{:>8}{:>8}  Radius  Sightings\n", "Name", name_width,
             "Class", class_width, "x", "y", "z");
  for (const ListedObject& object : objects) {
    fmt::print("{:{}}  {:{}}{:6.0f}%{:5}{:8.2f}{:8.2f}{:11}\n", object.name, name_width,
               object.class_name, class_width, 100 * object.class_share, object.map_id,
               fmt::join(object.position, ""), object.radius, object.sightings);
  }
}

}  // namespace

void Objects(const ObjectsArguments& arguments) {
  const bool has_edits = !arguments.deleted.empty() || !arguments.renamed.empty();
  std::optional<FileLock> lock;
  if (has_edits && fs::is_regular_file(arguments.map)) lock.emplace(arguments.map);
  std::vector<ListedObject> objects = ListObjects(ReadMap(arguments.map).map);
  if (has_edits) CheckEdits(arguments, objects);
  if (!arguments.output.empty()) CheckOutput(arguments);
  if (has_edits) {
    EditMapFile(arguments.map, [&](Database& database) {
      for (const std::string& name : arguments.deleted) DeleteObject(name, database);
      for (const auto& [name, new_name] : arguments.renamed) RenameObject(name, new_name, database);
    });
    objects = ListObjects(ReadMap(arguments.map).map);
  }
  if (!arguments.output.empty()) {
    Note(WriteKeepingEarlier(arguments.output, FormatObjects(objects)));
  }
  if (arguments.json) {
    fmt::print("{}", FormatJson(ObjectsAsJson(objects)));
  } else {
    PrintObjects(objects);
  }
}

}  // namespace stillmap
