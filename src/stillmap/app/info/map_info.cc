// `info` on a saved map.

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "stillmap/app/info/info_command.h"
#include "stillmap/app/score_output.h"
#include "stillmap/app/setting_text.h"
#include "stillmap/io/bytes.h"
#include "stillmap/io/file.h"
#include "stillmap/io/folder.h"
#include "stillmap/map/map_format.h"
#include "stillmap/map/map_reader.h"

namespace stillmap {
namespace {

struct MapFacts {
  int keyframes = 0;
  int landmarks = 0;
  std::size_t points = 0;  // Of submaps, which overlap.
  bool is_metric = true;
  Eigen::AlignedBox3d cameras;
};

std::map<MapId, MapFacts> SurveyMaps(const Map& map) {
  std::map<MapId, MapFacts> map_ids;
  for (const auto& [id, keyframe] : map.graph.keyframes()) {
    ++map_ids[keyframe.map_id].keyframes;
    if (map.submaps.contains(id)) {
      map_ids[keyframe.map_id].points += map.submaps.at(id)->StillPositions().size();
    }
    map_ids[keyframe.map_id].is_metric = keyframe.KnowsScale();
    map_ids[keyframe.map_id].cameras.extend(map.graph.PoseOf(id).Inverse().translation);
  }
  for (LandmarkId id = 0; id < map.landmarks.id_bound(); ++id) {
    ++map_ids[map.graph.keyframe(map.landmarks[id].sightings.front().keyframe).map_id].landmarks;
  }
  return map_ids;
}

}  // namespace

bool IsMapFile(const std::filesystem::path& path) {
  constexpr std::size_t kIdOffset = 68;
  const std::string start = StartOfFile(path, kIdOffset + 4);
  return HasExtension(path, {".stillmap"}) ||
         (start.size() == kIdOffset + 4 &&
          NumberFrom<std::uint32_t>(&start[kIdOffset], true) == kMapApplicationId);
}

void MapInfo(const InfoArguments& arguments) {
  const auto [camera, map] = ReadMap(arguments.input);
  const std::map<MapId, MapFacts> map_ids = SurveyMaps(map);
  const int visits =
      map.graph.keyframes().empty() ? 0 : map.graph.keyframe(map.graph.newest_keyframe()).visit + 1;
  const std::uintmax_t bytes = std::filesystem::file_size(arguments.input);
  const Intrinsics c = camera ? camera->intrinsics() : Intrinsics();
  if (arguments.json) {
    Json parts = Json::array();
    for (const auto& [id, facts] : map_ids) {
      parts.push_back(
          {{"map_id", id},
           {"keyframes", facts.keyframes},
           {"landmarks", facts.landmarks},
           {"points", facts.points},
           {"metric", facts.is_metric},
           {"span_metres", facts.is_metric ? Json(facts.cameras.diagonal().norm()) : Json()}});
    }
    fmt::print("{}",
               FormatJson({{"kind", "map"},
                           {"format_version", kMapFormatVersion},
                           {"bytes", bytes},
                           {"sensor", camera ? "camera" : "lidar"},
                           {"size", camera ? Json{camera->width(), camera->height()} : Json()},
                           {"lens", camera ? Json(NameOf(c.lens)) : Json()},
                           {"intrinsics", camera ? IntrinsicsAsJson(c) : Json()},
                           {"shutter_readout_seconds", map.camera.readout.seconds},
                           {"visits", visits},
                           {"keyframes", map.graph.keyframes().size()},
                           {"landmarks", map.landmarks.id_bound()},
                           {"objects", map.objects.size()},
                           {"maps", map_ids.size()},
                           {"each_map", parts}}));
    return;
  }
  fmt::print("Map file        {}: format {}, {:.1f} MB\n", arguments.input, kMapFormatVersion,
             bytes / 1e6);
  if (camera) {
    fmt::print("Camera          {}x{}; fx {:g}, fy {:g}, cx {:g}, cy {:g}; readout {:.0f} ms\n",
               camera->width(), camera->height(), c.fx, c.fy, c.cx, c.cy,
               1000 * map.camera.readout.seconds);
  } else {
    fmt::print("Sensor          LiDAR\n");
  }
  fmt::print("Visits          {}\n", visits);
  if (!map.objects.empty()) fmt::print("Objects         {}\n", map.objects.size());
  for (const auto& [id, facts] : map_ids) {
    const std::string extent =
        facts.is_metric ? fmt::format("that span {:.1f} m", facts.cameras.diagonal().norm())
                        : "without a scale";
    fmt::print("Map {:<12}{} keyframes {}, {}\n", id, facts.keyframes, extent,
               camera ? fmt::format("{} landmarks", facts.landmarks)
                      : fmt::format("{} points", facts.points));
  }
  if (map_ids.empty()) fmt::print("It is empty: its run had not tracked a frame.\n");
}

}  // namespace stillmap
