#include <fmt/core.h>

#include "stillmap/app/console.h"
#include "stillmap/app/frame_choice.h"
#include "stillmap/app/interruption.h"
#include "stillmap/app/locate/locate_command.h"
#include "stillmap/app/score_output.h"
#include "stillmap/core/cpu_time.h"
#include "stillmap/places/graph/graph_file.h"
#include "stillmap/places/graph/image_sequence.h"
#include "stillmap/results/locating_log.h"
#include "stillmap/sim/staging.h"
#include "stillmap/trials/place_images.h"

namespace stillmap {
namespace {

// Answers one image after another, and keeps the log.
class Enquiry {
 public:
  explicit Enquiry(const LocateArguments& arguments)
      : arguments_(arguments),
        graph_(places::ReadGraph(arguments.graph)),
        backbone_(places::LoadBackbone(arguments.backbone)),
        options_{arguments.method, !arguments.no_rerank, places::LoadWeights(arguments.weights)} {
    RequireBackbone(arguments.graph, graph_, backbone_);
    if (!IsNetwork(arguments.method) &&
        !(arguments.weights.empty() && arguments.segmenter.empty())) {
      throw InputError("--weights and --segmenter are for --method goln and grnn.");
    }
    segmenter_ = SegmenterOf(arguments);
  }

  const places::Graph& graph() const { return graph_; }

  void Begin(std::size_t queries, const std::optional<Camera>& camera) {
    options_.camera = camera;
    matcher_ = std::make_unique<places::PlaceMatcher>(graph_, options_);
    log_ = std::make_unique<results::LocatingLog>(graph_, queries);
    if (arguments_.writes_evidence) evidence_.emplace(graph_, options_.weights);
    folder_ = std::make_unique<ResultFolder>(
        arguments_.output,
        FileNames{"places.csv", "evidence.json", kReportFileName, kSummaryFileName}, MapFileNames(),
        Note);
    CatchInterruptions();
  }

  void Take(std::size_t frame, const ColourImage& image, places::Detected detected,
            std::optional<int> true_place) {
    if (image.empty()) return log_->Add(frame, image, {}, true_place);
    const double before = ThreadCpuSeconds();
    if (segmenter_) detected = {segmenter_->Segment(image), segmenter_->class_names()};
    const places::Impression impression = ImpressionOf(image, backbone_);
    const std::vector<places::Thing> things = ThingsOf(detected, image, impression.maps.front());
    const places::Answer answer = matcher_->Locate(impression, things);
    cpu_seconds_ += ThreadCpuSeconds() - before;
    log_->Add(frame, image, answer, true_place);
    if (evidence_) evidence_->Add(EvidenceOf(impression, things, graph_), true_place);
  }

  Json Conclude(std::optional<int> seed) const {
    const auto path = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
    const bool has_true_masks = seed && !segmenter_ && IsNetwork(arguments_.method);
    Json summary =
        log_->Summary({{"outcome", WasInterrupted() ? "interrupted" : "complete"},
                       {"query_cpu_seconds", cpu_seconds_},
                       {"configuration",
                        {{"graph", arguments_.graph},
                         {"input", arguments_.input},
                         {"seed", seed ? Json(*seed) : Json()},
                         {"method", places::kMethodNames[static_cast<int>(arguments_.method)]},
                         {"rerank", options_.reranks},
                         {"backbone", path(arguments_.backbone)},
                         {"segmenter", path(arguments_.segmenter)},
                         {"weights", path(arguments_.weights)},
                         {"true_masks", has_true_masks}}}});
    if (evidence_) evidence_->Write(folder_->draft());
    log_->Write(folder_->draft(), arguments_.input, summary);
    return summary;
  }

  std::filesystem::path Publish() { return folder_->Finish(!WasInterrupted()); }

 private:
  const LocateArguments& arguments_;
  places::Graph graph_;
  places::Backbone backbone_;
  places::MatcherOptions options_;
  std::unique_ptr<Segmenter> segmenter_;
  std::unique_ptr<places::PlaceMatcher> matcher_;
  std::unique_ptr<results::LocatingLog> log_;
  std::optional<results::EvidenceLog> evidence_;
  std::unique_ptr<ResultFolder> folder_;
  double cpu_seconds_ = 0;
};

Json QueryScenario(const LocateArguments& arguments, Enquiry& enquiry) {
  const auto [scenario, assets] = Stage(arguments.input, arguments.staging, arguments.output);
  trials::PlaceImages studio(sim::MakeExperiment(scenario, assets));
  const places::Graph& graph = enquiry.graph();
  const bool is_scored = studio.WorldDigest() == graph.world;
  if (!is_scored) Warn("the graph was not built from this world, so the answers are not scored.");
  enquiry.Begin(studio.frames(), studio.camera());
  Progress progress(studio.frames());
  for (std::size_t frame = 0; frame < studio.frames() && !WasInterrupted();
       progress.Show(++frame)) {
    const Time time = studio.TimeOf(frame);
    const places::TraversalImage snapshot = studio.SnapshotAt(time);
    enquiry.Take(frame, snapshot.colour, snapshot.detected,
                 is_scored ? std::optional(studio.TruePlaceAt(time, graph.places)) : std::nullopt);
  }
  return enquiry.Conclude(scenario.seed);
}

Json QueryImages(const LocateArguments& arguments, Enquiry& enquiry) {
  const places::ImageSequence images(arguments.input, arguments.sensor, arguments.threads > 1);
  const std::vector<std::size_t> chosen =
      ChosenFrames(arguments.frames, arguments.every.value_or(1), arguments.input, images.size());
  enquiry.Begin(chosen.size(), images.camera());
  Progress progress(chosen.size());
  std::size_t done = 0;
  int skipped = 0;
  images.Read(chosen, [&](std::size_t frame, const ColourImage& image, const std::string& fault) {
    if (!fault.empty()) NoteSkipped("image", fault, skipped);
    enquiry.Take(frame, image, {}, std::nullopt);
    progress.Show(++done);
    return !WasInterrupted();
  });
  WarnOfMoreSkipped("image", skipped);
  if (std::cmp_equal(skipped, chosen.size())) {
    throw InputError("none of these images could be read.");
  }
  return enquiry.Conclude(std::nullopt);
}

void PrintAnswers(const Json& summary, const std::filesystem::path& folder) {
  const auto number = [&](const char* key) { return summary.at(key).get<double>(); };
  fmt::print("Images          {}, of which {} are of no known place\n", number("frames"),
             number("unknown"));
  if (!summary.at("exact").is_null()) {
    fmt::print("Exact           {:.3f}, where chance is {:.3f}{}\n", number("exact"),
               number("exact_by_chance"),
               summary.at("configuration").at("true_masks") == true ? "; given true masks" : "");
    fmt::print("Within a hop    {:.3f}, where chance is {:.3f}\n", number("within_one_hop"),
               number("within_one_hop_by_chance"));
  }
  fmt::print("Places          {}\n", (folder / "places.csv").string());
  fmt::print("Report          {}\n", (folder / kReportFileName).string());
}

}  // namespace

bool LocateQuery(const LocateArguments& arguments) {
  Enquiry enquiry(arguments);
  const Json summary =
      arguments.is_scenario ? QueryScenario(arguments, enquiry) : QueryImages(arguments, enquiry);
  const std::filesystem::path results = enquiry.Publish();
  if (arguments.json) fmt::print("{}", FormatJson(summary));
  if (!arguments.json) PrintAnswers(summary, results);
  if (WasInterrupted()) Announce("Interrupted; the results so far were written.");
  return !WasInterrupted();
}

}  // namespace stillmap
