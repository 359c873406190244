#pragma once

#include "stillmap/suite/job.h"

// The results for people to read.
namespace stillmap::suite {

struct Table {
  std::string title;
  std::string note;
  int text_columns = 0;            // The rest hold numbers.
  std::vector<Names> rows = {{}};  // The first has the headings.
};

// Those that have any rows, without the columns that are empty.
std::vector<Table> TablesOf(const Json& results);

// Which release ran on which machines.
std::string SubtitleOf(const Json& results);

std::string FormatMarkdown(const Json& results, const std::vector<Table>& tables);

// Of rows that all have the same keys. Statistics get a column for their mean and their deviation.
std::string FormatCsv(const Json& rows);

}  // namespace stillmap::suite
