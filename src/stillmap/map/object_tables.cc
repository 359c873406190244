#include "stillmap/map/object_tables.h"

#include <fmt/core.h>

#include <cstring>
#include <set>

#include "stillmap/core/detection.h"
#include "stillmap/map/map_columns.h"

namespace stillmap {
namespace {

// Well above what is written.
constexpr std::size_t kMaxStoredViews = 100;
constexpr std::size_t kMaxViewPoints = 2000;
constexpr double kMaxViewMetres = 1e5;

// The keyframe may have been culled or scaled since, and the file knows of neither.
void WriteView(const Map& map, int object, const ObjectView& view, Statement& row) {
  const KeyframeId heir = map.graph.HeirOf(view.keyframe);
  const KeyframeGraph::Whereabouts place = map.graph.Locate(view.keyframe);
  const Pose heir_from_own = map.graph.PoseOf(heir) * place.camera_from_world.Inverse();
  const auto moved = [&](const Eigen::Vector3f& point) -> Eigen::Vector3f {
    return (heir_from_own * Eigen::Vector3d(place.growth * point.cast<double>())).cast<float>();
  };
  std::vector<Eigen::Vector3f> points(view.points.size());
  std::ranges::transform(view.points, points.begin(), moved);
  row.Integer(object).Integer(heir);
  for (const float value : moved(view.viewpoint)) row.Real(value);
  row.Real(view.spacing).Real(view.range_sigma);
  row.Blob({reinterpret_cast<const char*>(points.data()), points.size() * sizeof(points[0])}).Run();
}

ObjectView TakeView(Statement& row, KeyframeId keyframe) {
  const auto metres = [&] {
    const double value = row.TakeReal();
    Expect(std::abs(value) < kMaxViewMetres, "a view of an object is invalid");
    return static_cast<float>(value);
  };
  ObjectView view{keyframe, {metres(), metres(), metres()}, {}, metres(), metres()};
  const std::string bytes = row.TakeBlob();
  const std::size_t count = bytes.size() / sizeof(Eigen::Vector3f);
  Expect(count <= kMaxViewPoints && bytes.size() == count * sizeof(Eigen::Vector3f),
         "an object's points have a wrong size");
  view.points.resize(count);
  std::memcpy(view.points[0].data(), bytes.data(), bytes.size());
  Expect(view.spacing > 0.001F && view.range_sigma > 0 &&
             std::ranges::all_of(view.points,
                                 [](const auto& point) { return point.norm() < kMaxViewMetres; }),
         "a view of an object is invalid");
  return view;
}

std::string TakeName(Statement& row) {
  std::string name = row.TakeText();
  Expect(IsPrintableName(name), "a name is empty, too long or not printable");
  return name;
}

}  // namespace

void WriteObjects(const Map& map, Database& database) {
  Statement objects = database.Prepare("INSERT INTO objects VALUES (?,?,?,?)");
  Statement votes = database.Prepare("INSERT INTO object_votes VALUES (?,?,?)");
  Statement views = database.Prepare("INSERT INTO object_views VALUES (?,?,?,?,?,?,?,?)");
  int id = 0;
  for (const MapObject& object : map.objects) {
    if (!object.IsStable()) continue;
    objects.Integer(++id).Text(object.name).Integer(object.is_named_by_user ? 1 : 0);
    objects.Integer(object.sightings).Run();
    for (const auto& [name, weight] : object.votes) votes.Integer(id).Text(name).Real(weight).Run();
    for (const ObjectView& view : object.views) WriteView(map, id, view, views);
  }
}

void ReadObjects(Database& database, const std::function<KeyframeId(std::int64_t)>& id_of,
                 Map& map) {
  std::map<std::int64_t, MapObject> objects;
  std::set<std::string> names;
  for (Statement row = database.Prepare("SELECT * FROM objects"); row.NextRow();) {
    const std::int64_t id = row.TakeInteger(0, INT64_MAX);
    objects[id] = {TakeName(row), row.TakeInteger(0, 1) == 1,
                   static_cast<int>(row.TakeInteger(1, INT32_MAX / 2))};
    Expect(names.insert(objects[id].name).second, "two objects have one name");
  }
  const auto take_owner = [&](Statement& row) -> MapObject& {
    const auto entry = objects.find(row.TakeInteger(0, INT64_MAX));
    Expect(entry != objects.end(), "an object is missing");
    return entry->second;
  };
  for (Statement row = database.Prepare("SELECT * FROM object_votes"); row.NextRow();) {
    MapObject& object = take_owner(row);
    double& weight = object.votes[TakeName(row)];
    weight = row.TakeReal();
    Expect(weight > 0, "a vote for a class is invalid");
  }
  for (Statement row = database.Prepare("SELECT * FROM object_views"); row.NextRow();) {
    std::vector<ObjectView>& views = take_owner(row).views;
    views.push_back(TakeView(row, id_of(row.TakeInteger(0, INT64_MAX))));
    Expect(views.size() <= kMaxStoredViews, "an object has over 100 views");
    Expect(map.graph.keyframe(views.back().keyframe).map_id ==
               map.graph.keyframe(views[0].keyframe).map_id,
           "an object lies in separate maps");
  }
  for (auto& [id, object] : objects) {
    Expect(!object.votes.empty() && !object.views.empty(), "an object lacks a class or a place");
    map.objects.push_back(std::move(object));
  }
}

void RenameObject(const std::string& name, const std::string& new_name, Database& database) {
  Statement row = database.Prepare("UPDATE objects SET name = ?, named_by_user = 1 WHERE name = ?");
  row.Text(new_name).Text(name).Run();
}

void DeleteObject(const std::string& name, Database& database) {
  for (const char* table : {"object_votes", "object_views"}) {
    Statement rows = database.Prepare(fmt::format(
        "DELETE FROM {} WHERE object IN (SELECT id FROM objects WHERE name = ?)", table));
    rows.Text(name).Run();
  }
  database.Prepare("DELETE FROM objects WHERE name = ?").Text(name).Run();
}

}  // namespace stillmap
