#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <functional>
#include "stillmap/core/time.h"

namespace stillmap {

// The one reader for lists and tables in text, a row at a time. It settles the encoding (UTF-8 or
// UTF-16), line ends, separators (blanks, commas, or semicolons), decimal commas, quotes, comments,
// titles and headers. All faults are InputErrors that name the file and line.
class TextTable {
 public:
  static constexpr std::size_t kMaxBytes = std::size_t{256} << 20;
  static constexpr std::size_t kMaxLineBytes = 1 << 16;

  // With `has_keys`, each row begins with a word, and there are no titles.
  explicit TextTable(std::filesystem::path path, bool has_keys = false);

  // Moves to the next row of data; false at the end.
  bool NextRow();
  // Passes over the next line, which may be of any length, if the test holds for it.
  void SkipLineIf(const std::function<bool(std::string_view)>& test);

  const std::vector<std::string>& fields() const { return fields_; }
  // Whether commas separate the fields of the first row.
  bool has_commas() const { return has_commas_; }
  double NumberAt(std::size_t column) const;
  // It may also be NaN or infinite.
  double RealAt(std::size_t column) const;
  // In the unit that its size suggests, or in nanoseconds if it is whole and the header says [ns].
  Time TimeAt(std::size_t column) const;
  void ExpectColumns(std::size_t count, std::string_view meaning) const;

  // The names in the last line above the data that has one for each column: in lower case, with
  // units in brackets removed. Empty if there is none. Known once the first row is reached.
  const std::vector<std::string>& header() const { return header_; }
  using Names = std::initializer_list<std::string_view>;
  std::optional<std::size_t> FindColumn(Names names) const;
  // The column of the time, and then one for each list of names. Empty unless all are there.
  std::vector<std::size_t> FindTimeAnd(std::initializer_list<Names> others) const;

  [[noreturn]] void Fail(std::string_view cause) const;
  // Fails, saying that the field is not `expected`.
  [[noreturn]] void FailAt(std::size_t column, std::string_view expected) const;

 private:
  std::optional<std::string_view> NextLine(std::size_t max_bytes = kMaxLineBytes);

  std::filesystem::path path_;
  std::string text_;
  std::size_t position_ = 0;
  int line_number_ = 0;
  bool reached_data_ = false;
  bool has_commas_ = false;
  bool has_nanoseconds_ = false;
  std::vector<std::string> header_;
  std::vector<std::string> fields_;
};

}  // namespace stillmap
