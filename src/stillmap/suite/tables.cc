#include "stillmap/suite/tables.h"

#include <fmt/format.h>

#include <ranges>

#include "stillmap/core/text.h"
#include "stillmap/suite/metrics.h"

namespace stillmap::suite {
namespace {

// Only the mean comes with its deviation.
std::string CellOf(const Json& statistics, const Metric& metric, const std::string& part = "mean") {
  constexpr int kMaxDecimals = 6;
  if (statistics.is_null()) return "";
  const double mean = metric.factor * statistics.at(part).get<double>();
  int decimals = metric.digits;
  if (decimals < 0) {
    const double size = std::floor(std::log10(std::clamp(std::abs(mean), 1e-9, 1e9)));
    decimals = std::clamp(-decimals - 1 - static_cast<int>(size), 0, kMaxDecimals);
  }
  const Json& deviation = statistics.at("deviation");
  const double spread = deviation.is_null() ? 0 : metric.factor * deviation.get<double>();
  const std::string text = fmt::format("{:.{}f}", mean, decimals);
  return spread == 0 || part != "mean" ? text : fmt::format("{} ± {:.{}f}", text, spread, decimals);
}

std::string Capitalised(std::string word) {
  word[0] = static_cast<char>(std::toupper(word[0]));
  return word;
}

std::string FailedOf(const Json& summary) {
  return fmt::format("{} of {}", summary.at("failures").dump(), summary.at("runs").dump());
}

// `takes` chooses among the metrics.
template <typename Takes>
Table Filled(Table table, const Json& summaries, const Names& labels, const Takes& takes) {
  std::vector<Metric> metrics;
  std::ranges::copy_if(kMetrics, std::back_inserter(metrics), [&](const Metric& metric) {
    const auto has_it = [&](const Json& summary) { return !summary.at(metric.key).is_null(); };
    return takes(metric) && std::any_of(summaries.begin(), summaries.end(), has_it);
  });
  for (const std::string& label : labels) table.rows[0].push_back(Capitalised(label));
  table.rows[0].emplace_back("Failed");
  for (const Metric& metric : metrics) table.rows[0].emplace_back(metric.heading);
  for (const Json& summary : summaries) {
    Names& row = table.rows.emplace_back();
    for (const std::string& label : labels) {
      const Json& value = summary.at(label);
      row.push_back(value.is_string() ? value.get<std::string>() : value.dump());
    }
    row.push_back(FailedOf(summary));
    for (const Metric& metric : metrics) row.push_back(CellOf(summary.at(metric.key), metric));
  }
  return table;
}

// Of the groups that have several runs.
Table MediansOf(const Json& groups) {
  const std::map<std::string, std::string> worst = {
      {"ate_rmse", "max"}, {"tracking_rate", "min"}, {"slips", "max"}};
  const auto is_shown = [&](const Metric& metric) { return worst.contains(metric.key); };
  Table table{"Median and worst", "", 3, {{"Recording", "Condition", "Method", "Failed"}}};
  for (const Metric& metric : kMetrics | std::views::filter(is_shown)) {
    for (const char* part : {"median", "worst"}) {
      table.rows[0].push_back(fmt::format("{}: {}", metric.heading, part));
    }
  }
  for (const Json& group : groups) {
    if (group.at("runs") < 2) continue;
    Names& row = table.rows.emplace_back(
        Names{group.at("recording"), group.at("condition"), group.at("method"), FailedOf(group)});
    for (const Metric& metric : kMetrics | std::views::filter(is_shown)) {
      row.push_back(CellOf(group.at(metric.key), metric, "median"));
      row.push_back(CellOf(group.at(metric.key), metric, worst.at(metric.key)));
    }
  }
  return table;
}

Table FailuresOf(const Json& results) {
  Table table{"Failures", "A run's folder has its log.", 3, {{"Folder", "Status", "Cause"}}};
  for (const char* kind : {"recordings", "runs"}) {
    for (const Json& job : results.at(kind)) {
      if (job.at("status") == "ok") continue;
      table.rows.push_back({job.at("folder"), job.at("status"), job.at("message")});
    }
  }
  return table;
}

Table WarningsOf(const Json& results) {
  Table table{"Warnings", "", 2, {{"Recording", "Warning"}}};
  for (const Json& run : results.at("runs")) {
    if (run.at("status") != "ok" || run.at("message") == "") continue;
    const auto is_same = [&](const Names& row) { return run.at("recording") == row[0]; };
    if (std::any_of(table.rows.begin() + 1, table.rows.end(), is_same)) continue;
    table.rows.push_back({run.at("recording"), run.at("message")});
  }
  return table;
}

std::string EscapedForMarkdown(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (Contains("\\`*_[]<>|&~$", {&c, 1})) escaped += '\\';
    escaped += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  }
  return escaped;
}

std::string FieldOf(const Json& value) {
  if (!value.is_string()) return value.is_null() ? "" : value.dump();
  std::string text = value;
  // A spreadsheet would take it for a formula.
  if (text.find_first_not_of(' ') == text.find_first_of("=+-@\t\r") && !text.empty()) {
    text.insert(0, "'");
  }
  if (text.find_first_of(",;\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace

std::vector<Table> TablesOf(const Json& results) {
  const Json& groups = results.at("groups");
  const Names labels = {"recording", "condition", "method"};
  const char* const note = "Means and standard deviations over the runs that did not fail.";
  std::vector<Table> tables = {
      Filled({"Accuracy", note, 3}, groups, labels, std::not_fn(&Metric::is_cost)),
      MediansOf(groups), Filled({"Cost", "", 3}, groups, labels, std::mem_fn(&Metric::is_cost))};
  if (results.at("overall").size() < groups.size()) {
    const Names keys = {"ate_rmse", "tracking_rate", "atr", "process_cpu_ms", "peak_memory_mb"};
    tables.push_back(Filled({"Overall", "Means and deviations over the recordings' means.", 2},
                            results.at("overall"), {"condition", "method", "recordings"},
                            [&](const Metric& metric) { return Admits(keys, metric.key); }));
  }
  tables.push_back(FailuresOf(results));
  tables.push_back(WarningsOf(results));
  std::erase_if(tables, [](const Table& table) { return table.rows.size() == 1; });
  return tables;
}

std::string SubtitleOf(const Json& results) {
  const Names machines = results.at("machines");
  return fmt::format("Stillmap {}{}{}.", results.at("stillmap").get<std::string>(),
                     machines.empty() ? "" : ", on ", fmt::join(machines, "; "));
}

std::string FormatMarkdown(const Json& results, const std::vector<Table>& tables) {
  std::string text =
      fmt::format("# {}\n\n{}\n", EscapedForMarkdown(results.at("suite").get<std::string>()),
                  EscapedForMarkdown(SubtitleOf(results)));
  for (const auto& [title, note, text_columns, rows] : tables) {
    text += fmt::format("\n## {}\n\n{}{}", title, note, note.empty() ? "" : "\n\n");
    for (const Names& row : rows) {
      for (const std::string& cell : row) text += fmt::format("| {} ", EscapedForMarkdown(cell));
      text += "|\n";
      if (&row != &rows.front()) continue;
      for (int i = 0; i < std::ssize(row); ++i) text += i < text_columns ? "|---" : "|--:";
      text += "|\n";
    }
  }
  return text;
}

std::string FormatCsv(const Json& rows) {
  Names headings;
  std::string body;
  for (const Json& row : rows) {
    headings.clear();
    Names fields;
    for (const auto& item : row.items()) {
      const auto is_this = [&](const Metric& metric) { return item.key() == metric.key; };
      if (!row.contains("failures") || std::ranges::none_of(kMetrics, is_this)) {
        headings.push_back(item.key());
        fields.push_back(FieldOf(item.value()));
        continue;
      }
      for (const char* part : {"mean", "deviation"}) {
        headings.push_back(fmt::format("{}_{}", item.key(), part));
        fields.push_back(item.value().is_null() ? "" : FieldOf(item.value().at(part)));
      }
    }
    body += fmt::format("{}\n", fmt::join(fields, ","));
  }
  return rows.empty() ? "" : fmt::format("{}\n{}", fmt::join(headings, ","), body);
}

}  // namespace stillmap::suite
