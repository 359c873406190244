#include <fmt/core.h>

#include <set>

#include "stillmap/app/console.h"
#include "stillmap/app/frame_choice.h"
#include "stillmap/app/info/info_command.h"
#include "stillmap/app/locate/locate_command.h"
#include "stillmap/app/score_output.h"
#include "stillmap/io/set_aside.h"
#include "stillmap/map/map_reader.h"
#include "stillmap/nn/yolo_segmenter.h"
#include "stillmap/places/graph/graph_builder.h"
#include "stillmap/places/graph/graph_file.h"
#include "stillmap/places/graph/image_sequence.h"
#include "stillmap/places/graph/map_traversal.h"
#include "stillmap/results/locating_log.h"
#include "stillmap/trials/true_places.h"

namespace stillmap {
namespace {

float SpacingOf(const LocateArguments& arguments) {
  const float metres = arguments.spacing.value_or(trials::kUsualSpacingMetres);
  if (metres >= 0.5F && metres <= 100) return metres;
  throw InputError(fmt::format("--spacing {}: expected 0.5 to 100.", metres));
}

places::Graph GraphOf(const places::Traversal& traversal, const LocateArguments& arguments) {
  const places::Backbone backbone = places::LoadBackbone(arguments.backbone);
  const std::unique_ptr<Segmenter> segmenter = SegmenterOf(arguments);
  PrepareOutputFile(arguments.output);
  Progress progress(traversal.places_of_views.size());
  return BuildGraph(traversal, backbone,
                    {.segmenter = segmenter.get(),
                     .on_progress = [&](std::size_t done) { progress.Show(done); }});
}

places::Graph GraphOfScenario(const LocateArguments& arguments) {
  const auto [scenario, assets] = Stage(arguments.input, arguments.staging, arguments.output);
  return GraphOf(trials::SurveyOf(scenario, assets, SpacingOf(arguments)), arguments);
}

places::Graph GraphOfMap(const LocateArguments& arguments) {
  if (arguments.every || arguments.views > 1 || arguments.frames.begin > 0 ||
      arguments.frames.end) {
    throw InputError("--every, --views and --frames are for images, and not a map. See --spacing.");
  }
  const auto [camera, map] = ReadMap(arguments.input);
  if (!camera) {
    throw InputError(fmt::format("{} is a LiDAR's map, and holds no images.", arguments.input));
  }
  RequireKeyframes(arguments.input, map);
  return GraphOf(places::TraversalOf(map, *camera, SpacingOf(arguments)), arguments);
}

places::Graph GraphOfImages(const LocateArguments& arguments) {
  if (arguments.spacing) throw InputError("--spacing is for a map or a scenario. See --every.");
  const places::ImageSequence images(arguments.input, arguments.sensor, arguments.threads > 1);
  const int every = arguments.every.value_or(images.UsualStride());
  std::set<std::size_t> faulty;  // Some are read twice.
  int skipped = 0;
  const auto note = [&](std::size_t index, const std::string& fault) {
    if (faulty.insert(index).second) NoteSkipped("image", fault, skipped);
  };
  places::Graph graph = GraphOf(
      TraversalOf(images, ChosenFrames(arguments.frames, every, arguments.input, images.size()),
                  arguments.views, note),
      arguments);
  WarnOfMoreSkipped("image", skipped);
  return graph;
}

}  // namespace

void LocateBuild(const LocateArguments& arguments) {
  const std::filesystem::path output = arguments.output;
  if (is_regular_file(output) && file_size(output) > 0 && !places::IsGraphFile(output)) {
    throw InputError(
        fmt::format("{} exists, and is not a graph. Choose another name.", arguments.output));
  }
  const places::Graph graph = arguments.is_scenario        ? GraphOfScenario(arguments)
                              : IsMapFile(arguments.input) ? GraphOfMap(arguments)
                                                           : GraphOfImages(arguments);
  Note(WriteKeepingEarlier(output, EncodeGraph(graph)));
  PrintGraph(output, graph, arguments.json);
}

std::unique_ptr<Segmenter> SegmenterOf(const LocateArguments& arguments) {
  if (arguments.segmenter.empty()) return nullptr;
  return std::make_unique<YoloSegmenter>(arguments.segmenter, 640, 480);
}

void PrintGraph(const std::filesystem::path& path, const places::Graph& graph, bool as_json) {
  const std::uintmax_t bytes = file_size(path);
  if (as_json) {
    Json json = {{"kind", "graph"}, {"bytes", bytes}};
    json.update(results::SummaryOf(graph));
    return fmt::print("{}", FormatJson(json));
  }
  fmt::print("Graph           {}: format {}, {:.1f} MB\n", path.string(), places::kGraphFormat,
             bytes / 1e6);
  fmt::print("Places          {}, with {} edges, {} views and {} objects\n", graph.places.size(),
             graph.EdgeCount(), graph.views.size(), graph.objects.size());
  fmt::print("Described by    {}\n", PhraseFor(graph.backbone));
}

}  // namespace stillmap
