#include "stillmap/suite/outputs.h"

#include <set>

#include "stillmap/io/file.h"
#include "stillmap/report/page.h"
#include "stillmap/suite/results.h"
#include "stillmap/suite/tables.h"

namespace stillmap::suite {
namespace {

// Of each method's first run for each recording and condition, with the first seed and start.
Json PlottedPaths(const std::vector<Job>& jobs, const std::vector<Outcome>& outcomes) {
  // More would make the page slow to open.
  constexpr std::size_t kMaxPaths = 300;
  Json paths = Json::array();
  std::map<Names, Json> seeds;
  std::set<Names> plotted;
  for (std::size_t i = 0; i < jobs.size() && paths.size() < kMaxPaths; ++i) {
    const Json& labels = jobs[i].labels;
    if (labels.is_null()) continue;
    const Names place = {labels.at("recording"), labels.at("condition")};
    const Json& seed = seeds.emplace(place, labels.at("seed")).first->second;
    if (seed != labels.at("seed") || !outcomes[i].result.contains("path")) continue;
    if (!plotted.insert({place[0], place[1], labels.at("method")}).second) continue;
    paths.emplace_back(labels)["rows"] = outcomes[i].result.at("path");
  }
  return paths;
}

}  // namespace

Printouts WriteOutputs(const std::filesystem::path& folder, const Suite& suite,
                       const std::vector<Job>& jobs, const std::vector<Outcome>& outcomes) {
  const Json results = CollectResults(suite, jobs, outcomes);
  const std::vector<Table> tables = TablesOf(results);
  Json page = {{"title", results.at("suite")},
               {"subtitle", SubtitleOf(results)},
               {"groups", results.at("groups")},
               {"paths", PlottedPaths(jobs, outcomes)},
               {"tables", Json::array()}};
  for (const auto& [title, note, text_columns, rows] : tables) {
    page["tables"].push_back(
        {{"title", title}, {"note", note}, {"textColumns", text_columns}, {"rows", rows}});
  }
  Printouts printouts{results.dump(2, ' ', false, Json::error_handler_t::replace) + "\n",
                      FormatMarkdown(results, tables)};
  const std::array<std::string, kOutputNames.size()> texts = {
      printouts.json, printouts.markdown, FormatCsv(results.at("groups")),
      FormatCsv(results.at("runs")),
      AssemblePage("suite_page", {"elements", "plots", "suite"}, LineOf(page))};
  for (std::size_t i = 0; i < texts.size(); ++i) {
    WriteFileAtomically(folder / kOutputNames[i], texts[i]);
  }
  return printouts;
}

}  // namespace stillmap::suite
