// Scores each way of recognising places in simulated worlds, from one rendering of each. It prints
// a line of JSON for each seed, backbone and variant.

#include <cstdio>
#include <nlohmann/json.hpp>

#include "stillmap/places/graph/graph_builder.h"
#include "stillmap/places/score.h"
#include "stillmap/sim/scenario/scenario_file.h"
#include "stillmap/sim/staging.h"
#include "stillmap/trials/place_images.h"
#include "stillmap/trials/true_places.h"

namespace stillmap::places {
namespace {

// The words of a name say what it has.
constexpr std::array kVariants = {"retrieval levels",
                                  "retrieval levels rerank pose",
                                  "filter levels",
                                  "filter levels rerank",
                                  "filter levels rerank pose",
                                  "filter levels rerank pose elsewhere",
                                  "goln",
                                  "goln objects",
                                  "goln objects levels",
                                  "grnn objects levels",
                                  "grnn objects levels rerank",
                                  "grnn objects levels rerank pose",
                                  "grnn levels rerank pose"};

struct Trial {
  std::string name;
  Graph graph;
  std::unique_ptr<PlaceMatcher> matcher{};
  PlaceScore score{};
  int unknown = 0;

  bool Has(std::string_view word) const { return name.find(word) != std::string::npos; }
};

// Its images are rendered once.
Traversal Kept(const Traversal& survey) {
  Traversal kept = survey;
  kept.show = [show = survey.show,
               taken = std::make_shared<std::map<std::size_t, TraversalImage>>()](
                  std::span<const std::size_t> views, const Traversal::Visit& visit) {
    for (const std::size_t view : views) {
      if (!taken->contains(view)) {
        show({&view, 1}, [&](std::size_t, TraversalImage one) { (*taken)[view] = std::move(one); });
      }
      visit(view, taken->at(view));
    }
  };
  return kept;
}

// `elsewhere` is the graph of the world before, and becomes this one's.
std::vector<Trial> TrialsOf(const Traversal& survey, const Backbone& backbone, const Camera& camera,
                            Graph& elsewhere) {
  const Graph plain = BuildGraph(survey, backbone, {.has_levels = false});
  const Graph full = BuildGraph(survey, backbone);
  std::vector<Trial> trials;
  for (const char* name : kVariants) {
    Trial trial{name, elsewhere};
    if (!trial.Has("elsewhere")) trial.graph = trial.Has("levels") ? full : plain;
    if (!trial.Has("objects")) trial.graph.objects.clear();
    if (!trial.graph.places.empty()) trials.push_back(std::move(trial));
  }
  for (Trial& trial : trials) {
    const auto method =
        std::ranges::find_if(kMethodNames, [&](auto name) { return trial.Has(name); });
    trial.matcher = std::make_unique<PlaceMatcher>(
        trial.graph, MatcherOptions{static_cast<RankingMethod>(method - kMethodNames.begin()),
                                    trial.Has("rerank"), LoadWeights({}),
                                    trial.Has("pose") ? std::optional(camera) : std::nullopt});
  }
  elsewhere = full;
  return trials;
}

void Print(const Trial& trial, const Backbone& backbone) {
  const nlohmann::json line = {{"variant", trial.name},
                               {"backbone", backbone.id.name},
                               {"places", trial.graph.places.size()},
                               {"queries", trial.score.queries},
                               {"unknown", trial.unknown},
                               {"exact", trial.score.exact},
                               {"within_a_hop", trial.score.within_a_hop},
                               {"exact_by_chance", trial.score.exact_by_chance},
                               {"within_a_hop_by_chance", trial.score.within_a_hop_by_chance}};
  std::puts(line.dump().c_str());
}

void ScoreWorld(const sim::Scenario& scenario, std::span<const Backbone> backbones,
                std::span<Graph> elsewhere) {
  const Traversal survey = Kept(trials::SurveyOf(scenario, {}));
  trials::PlaceImages studio(sim::MakeExperiment(scenario, {}));
  std::vector<TraversalImage> queries(studio.frames());
  for (std::size_t i = 0; i < queries.size(); ++i) queries[i] = studio.SnapshotAt(studio.TimeOf(i));
  for (std::size_t which = 0; which < backbones.size(); ++which) {
    std::vector<Trial> trials =
        TrialsOf(survey, backbones[which], studio.camera(), elsewhere[which]);
    for (std::size_t frame = 0; const auto& [colour, ranging, detected] : queries) {
      const Time time = studio.TimeOf(frame++);
      const Impression impression = ImpressionOf(colour, backbones[which]);
      const std::vector<Thing> things = ThingsOf(detected, colour, impression.maps.front());
      for (Trial& trial : trials) {
        const Answer answer = trial.matcher->Locate(impression, things);
        trial.score.Add(answer, studio.TruePlaceAt(time, trial.graph.places), trial.graph);
        trial.unknown += answer.is_known ? 0 : 1;
      }
    }
    for (const Trial& trial : trials) Print(trial, backbones[which]);
  }
}

}  // namespace
}  // namespace stillmap::places

int main(int argc, char** argv) {
  using namespace stillmap;
  if (argc < 4) {
    std::fputs("usage: locate_bench BACKBONE SCENARIO SEED...\n", stderr);
    return 2;
  }
  try {
    const std::array backbones = {places::BuiltInBackbone(), places::LoadBackbone(argv[1])};
    std::array<places::Graph, 2> elsewhere;
    sim::Scenario scenario = sim::LoadScenario(argv[2], {});
    for (const char* seed : std::span(argv + 3, argv + argc)) {
      scenario.seed = std::stoi(seed);
      places::ScoreWorld(scenario, backbones, elsewhere);
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
  return 0;
}
