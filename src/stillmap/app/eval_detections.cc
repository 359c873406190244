#include "stillmap/app/eval_command.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "stillmap/app/console.h"
#include "stillmap/app/score_output.h"
#include "stillmap/core/error.h"
#include "stillmap/core/text.h"
#include "stillmap/labels/coco.h"
#include "stillmap/labels/label_files.h"
#include "stillmap/labels/scores.h"

namespace stillmap {
namespace {

Json PrecisionAsJson(const labels::Precision& precision) {
  const auto figure = [](const std::optional<double>& value) {
    return value ? Json(*value) : Json();
  };
  return {{"ap", figure(precision.ap)},
          {"ap50", figure(precision.ap50)},
          {"ap75", figure(precision.ap75)},
          {"ap_small", figure(precision.small)},
          {"ap_medium", figure(precision.medium)},
          {"ap_large", figure(precision.large)},
          {"recall", figure(precision.recall)}};
}

Json PrecisionsOf(const labels::LabelSet& set, std::span<const labels::Label> results,
                  labels::Outline outline, int max_results) {
  std::vector<labels::Precision> precisions;
  Json classes = Json::object();
  for (const labels::Category& category : set.categories) {
    const labels::Precision& own = precisions.emplace_back(
        PrecisionOf(ContestsOf(set, results, category.id, outline, max_results)));
    if (own.ap) classes[category.name] = PrecisionAsJson(own);
  }
  Json json = PrecisionAsJson(MeanOf(precisions));
  json["classes"] = classes;
  return json;
}

// Null if no keypoint is labelled.
Json PckOf(const labels::LabelSet& set, std::span<const labels::Label> results, int max_results) {
  labels::KeypointScore score;
  for (const labels::Category& category : set.categories) {
    for (const labels::Contest& contest :
         ContestsOf(set, results, category.id, labels::Outline::kBox, max_results)) {
      score.Add(contest);
    }
  }
  if (score.labelled == 0) return {};
  const auto share = [](double count, int of) { return of > 0 ? Json(count / of) : Json(); };
  return {{"labelled", score.labelled},
          {"on_found", score.on_found},
          {"pck05", share(score.within_5_percent, score.labelled)},
          {"pck10", share(score.within_10_percent, score.labelled)},
          {"pck05_on_found", share(score.within_5_percent, score.on_found)},
          {"pck10_on_found", share(score.within_10_percent, score.on_found)}};
}

std::string Cell(const Json& figure) {
  return figure.is_null() ? "-" : fmt::format("{:.3f}", figure.get<double>());
}

void PrintScores(const Json& scores) {
  const auto print_row = [](const std::string& name, const Json& row) {
    fmt::print("{:<16}", name);
    for (const char* key : {"ap", "ap50", "ap75", "ap_small", "ap_medium", "ap_large", "recall"}) {
      fmt::print("{:>8}", Cell(row[key]));
    }
    fmt::print("\n");
  };
  fmt::print("Images          {}, with {} labels and {} results\n", scores["images"].dump(),
             scores["labels"].dump(), scores["results"].dump());
  fmt::print("{:16}      AP    AP50    AP75   small  medium   large  recall\n", "");
  for (const auto& [key, title] : {std::pair("boxes", "Boxes"), {"masks", "Masks"}}) {
    if (scores[key].is_null()) continue;
    print_row(title, scores[key]);
    if (scores[key]["classes"].size() < 2) continue;
    for (const auto& [name, row] : scores[key]["classes"].items()) {
      print_row("  " + Printable(name, 13), row);
    }
  }
  if (const Json& pck = scores["keypoints"]; !pck.is_null()) {
    fmt::print("PCK             {} at 0.05 and {} at 0.1, of all {} keypoints\n",
               Cell(pck["pck05"]), Cell(pck["pck10"]), pck["labelled"].dump());
    fmt::print("                {} and {}, of the {} on boxes that were found\n",
               Cell(pck["pck05_on_found"]), Cell(pck["pck10_on_found"]), pck["on_found"].dump());
  }
}

}  // namespace

void EvalDetections(const EvalArguments& arguments) {
  const labels::LabelSet set =
      labels::ReadLabelSet(arguments.reference, "val", labels::ImageUse::kNone);
  labels::Faults faults;
  const auto [results, strange] = ReadCocoResults(arguments.estimate, set, faults);
  faults.Raise();
  if (set.labels.empty()) {
    throw InputError(arguments.reference + " has no labels to score against.");
  }
  if (!strange.empty()) {
    constexpr std::size_t kMaxListBytes = 200;
    Warn(fmt::format("these classes of the results are not scored, since {} lacks them: {}.",
                     arguments.reference,
                     Printable(fmt::to_string(fmt::join(strange, ", ")), kMaxListBytes)));
  }
  const auto has_mask = [](const labels::Label& label) { return label.mask.has_value(); };
  const auto has_keypoints = [](const labels::Label& label) { return !label.keypoints.empty(); };
  const int most = arguments.max_detections;
  const bool has_masks =
      std::ranges::any_of(results, has_mask) && std::ranges::any_of(set.labels, has_mask);
  const Json scores = {
      {"images", set.photos.size()},
      {"labels", set.labels.size()},
      {"results", results.size()},
      {"boxes", PrecisionsOf(set, results, labels::Outline::kBox, most)},
      {"masks", has_masks ? PrecisionsOf(set, results, labels::Outline::kMask, most) : Json()},
      {"keypoints",
       std::ranges::any_of(results, has_keypoints) ? PckOf(set, results, most) : Json()}};
  if (arguments.json) {
    fmt::print("{}", FormatJson(scores));
  } else {
    PrintScores(scores);
  }
}

}  // namespace stillmap
