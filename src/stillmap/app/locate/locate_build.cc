#include <fmt/core.h>

#include <set>

#include "stillmap/app/console.h"
#include "stillmap/app/frame_choice.h"
#include "stillmap/app/info/info_command.h"
#include "stillmap/app/locate/locate_command.h"
#include "stillmap/app/score_output.h"
#include "stillmap/arena/survey.h"
#include "stillmap/io/set_aside.h"
#include "stillmap/locate/graph/graph_builder.h"
#include "stillmap/locate/graph/graph_file.h"
#include "stillmap/locate/graph/image_sequence.h"
#include "stillmap/locate/graph/map_traversal.h"
#include "stillmap/logbook/locating_log.h"
#include "stillmap/map/map_reader.h"
#include "stillmap/nn/yolo_segmenter.h"

namespace stillmap {
namespace {

float SpacingOf(const LocateArguments& arguments) {
  const float metres = arguments.spacing.value_or(arena::kUsualSpacingMetres);
  if (metres >= 0.5F && metres <= 100) return metres;
  throw InputError(fmt::format("--spacing {}: expected 0.5 to 100.", metres));
}

locate::Graph GraphOf(const locate::Traversal& traversal, const LocateArguments& arguments) {
  const locate::Backbone backbone = locate::LoadBackbone(arguments.backbone);
  const std::unique_ptr<Segmenter> segmenter = SegmenterOf(arguments);
  PrepareOutputFile(arguments.output);
  Progress progress(traversal.places_of_views.size());
  return BuildGraph(traversal, backbone,
                    {.segmenter = segmenter.get(),
                     .on_progress = [&](std::size_t done) { progress.Show(done); }});
}

locate::Graph GraphOfScenario(const LocateArguments& arguments) {
  const auto [scenario, assets] = Stage(arguments.input, arguments.staging, arguments.output);
  return GraphOf(arena::SurveyOf(scenario, assets, SpacingOf(arguments)), arguments);
}

locate::Graph GraphOfMap(const LocateArguments& arguments) {
  if (arguments.every || arguments.views > 1 || arguments.frames.begin > 0 ||
      arguments.frames.end) {
    throw InputError("--every, --views and --frames are for images, and not a map. See --spacing.");
  }
  const auto [camera, map] = ReadMap(arguments.input);
  if (!camera) {
    throw InputError(fmt::format("{} is a LiDAR's map, and holds no images.", arguments.input));
  }
  RequireKeyframes(arguments.input, map);
  return GraphOf(locate::TraversalOf(map, *camera, SpacingOf(arguments)), arguments);
}

locate::Graph GraphOfImages(const LocateArguments& arguments) {
  if (arguments.spacing) throw InputError("--spacing is for a map or a scenario. See --every.");
  const locate::ImageSequence images(arguments.input, arguments.sensor, arguments.threads > 1);
  const int every = arguments.every.value_or(images.UsualStride());
  std::set<std::size_t> faulty;  // Some are read twice.
  int skipped = 0;
  const auto note = [&](std::size_t index, const std::string& fault) {
    if (faulty.insert(index).second) NoteSkipped("image", fault, skipped);
  };
  locate::Graph graph = GraphOf(
      TraversalOf(images, ChosenFrames(arguments.frames, every, arguments.input, images.size()),
                  arguments.views, note),
      arguments);
  WarnOfMoreSkipped("image", skipped);
  return graph;
}

}  // namespace

void LocateBuild(const LocateArguments& arguments) {
  const std::filesystem::path output = arguments.output;
  if (is_regular_file(output) && file_size(output) > 0 && !locate::IsGraphFile(output)) {
    throw InputError(
        fmt::format("{} exists, and is not a graph. Choose another name.", arguments.output));
  }
  const locate::Graph graph = arguments.is_scenario        ? GraphOfScenario(arguments)
                              : IsMapFile(arguments.input) ? GraphOfMap(arguments)
                                                           : GraphOfImages(arguments);
  Note(WriteKeepingEarlier(output, EncodeGraph(graph)));
  PrintGraph(output, graph, arguments.json);
}

std::unique_ptr<Segmenter> SegmenterOf(const LocateArguments& arguments) {
  if (arguments.segmenter.empty()) return nullptr;
  return std::make_unique<YoloSegmenter>(arguments.segmenter, 640, 480);
}

void PrintGraph(const std::filesystem::path& path, const locate::Graph& graph, bool as_json) {
  const std::uintmax_t bytes = file_size(path);
  if (as_json) {
    Json json = {{"kind", "graph"}, {"bytes", bytes}};
    json.update(logbook::SummaryOf(graph));
    return fmt::print("{}", FormatJson(json));
  }
  fmt::print("Graph           {}: format {}, {:.1f} MB\n", path.string(), locate::kGraphFormat,
             bytes / 1e6);
  fmt::print("Places          {}, with {} edges, {} views and {} objects\n", graph.places.size(),
             graph.EdgeCount(), graph.views.size(), graph.objects.size());
  fmt::print("Described by    {}\n", PhraseFor(graph.backbone));
}

}  // namespace stillmap
