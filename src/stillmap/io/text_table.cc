#include "stillmap/io/text_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include "stillmap/core/error.h"
#include "stillmap/core/number_text.h"
#include "stillmap/core/text.h"
#include "stillmap/io/file.h"
#include "stillmap/io/text_encoding.h"

namespace stillmap {
namespace {

constexpr std::string_view kBlanks = " \t";

bool IsDigit(char character) { return character >= '0' && character <= '9'; }

std::string_view Trim(std::string_view text, std::string_view characters = kBlanks) {
  const std::size_t first = text.find_first_not_of(characters);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(characters) - first + 1);
}

// Commas separate, unless each stands between digits in a line that has blanks to do that.
std::string_view SeparatorsOf(std::string_view line) {
  if (line.find(';') != std::string_view::npos) return ";";
  const bool has_blanks = line.find_first_of(kBlanks) != std::string_view::npos;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] != ',') continue;
    const bool decimal =
        i > 0 && i + 1 < line.size() && IsDigit(line[i - 1]) && IsDigit(line[i + 1]);
    if (!decimal || !has_blanks) return ",";
  }
  return kBlanks;
}

void Split(std::string_view line, std::vector<std::string>& fields) {
  const std::string_view separators = SeparatorsOf(line);
  fields.clear();
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size() && line[i] == '"') quoted = !quoted;
    if (i < line.size() && (quoted || separators.find(line[i]) == std::string_view::npos)) continue;
    const std::string_view field = Trim(line.substr(start, i - start), " \t\"");
    if (!field.empty() || separators != kBlanks) fields.emplace_back(field);
    start = i + 1;
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

std::string WithDecimalPoint(std::string field) {
  std::ranges::replace(field, ',', '.');
  return field;
}

std::optional<double> ParseNumber(const std::string& field) {
  return NumberIn<double>(WithDecimalPoint(field));
}

// A spreadsheet's error values begin like comments, but stand for a row that is damaged.
bool IsComment(std::string_view line) {
  line = Trim(line, "\"");
  for (const std::string_view error : {"#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"}) {
    if (line.starts_with(error)) return false;
  }
  return line.starts_with('#') || line.starts_with('%');
}

// A damaged first row must not pass for a title, so a row of mostly numbers is data too.
bool LooksLikeData(const std::vector<std::string>& fields) {
  const auto is_number = [](const std::string& field) { return ParseNumber(field).has_value(); };
  return is_number(fields.front()) || IsDigit(fields.front()[0]) ||
         2 * std::ranges::count_if(fields, is_number) > std::ssize(fields);
}

std::vector<std::string> ColumnNames(std::string_view line) {
  std::string plain;
  bool in_unit = false;
  for (const char character : Lowered(Trim(line, "#% \t"))) {
    if (character == '[' || character == '(') in_unit = true;
    if (!in_unit) plain += character;
    if (character == ']' || character == ')') in_unit = false;
  }
  std::vector<std::string> names;
  Split(plain, names);
  for (std::string& name : names) name = Trim(name, "# ");
  return names;
}

// Beside a column's name, or in a row of units.
bool StatesNanoseconds(std::string_view line) {
  std::string word;
  for (const char character : Lowered(line) + ' ') {
    if (std::isalpha(static_cast<unsigned char>(character)) != 0) {
      word += character;
    } else if (std::exchange(word, "") == "ns") {
      return true;
    }
  }
  return false;
}

}  // namespace

TextTable::TextTable(std::filesystem::path path, bool has_keys)
    : path_(std::move(path)), reached_data_(has_keys) {
  ReadFile(path_, kMaxBytes, text_);
  text_ = ToUtf8(std::move(text_));
  if (text_.find('\0') != std::string::npos) {
    throw InputError(fmt::format("{} is not a text file, or is UTF-16 without a byte-order mark.",
                                 path_.string()));
  }
}

std::optional<std::string_view> TextTable::NextLine(std::size_t max_bytes) {
  if (position_ >= text_.size()) return std::nullopt;
  const std::string_view rest = std::string_view(text_).substr(position_);
  const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
  position_ += line.size() + (rest.substr(line.size()).starts_with("\r\n") ? 2 : 1);
  ++line_number_;
  if (line.size() > max_bytes) {
    Fail(fmt::format("the line is longer than the limit of {} bytes.", kMaxLineBytes));
  }
  return Trim(line);
}

bool TextTable::NextRow() {
  std::vector<std::string_view> preamble;
  while (const std::optional<std::string_view> line = NextLine()) {
    const bool is_comment = IsComment(*line);
    Split(Trim(line->substr(0, is_comment ? line->size() : line->find(" #"))), fields_);
    if (fields_.empty()) continue;
    if (is_comment || (!reached_data_ && !LooksLikeData(fields_))) {
      if (!reached_data_) preamble.push_back(*line);
      continue;
    }
    for (const std::string_view candidate : preamble) {
      std::vector<std::string> names = ColumnNames(candidate);
      if (names.size() != fields_.size()) continue;
      header_ = std::move(names);
      has_nanoseconds_ |= StatesNanoseconds(candidate) || candidate.starts_with("%time,field.");
    }
    if (!reached_data_) has_commas_ = SeparatorsOf(*line) == ",";
    reached_data_ = true;
    return true;
  }
  return false;
}

void TextTable::SkipLineIf(const std::function<bool(std::string_view)>& test) {
  const std::pair before(position_, line_number_);
  if (!test(NextLine(kMaxBytes).value_or(""))) std::tie(position_, line_number_) = before;
}

double TextTable::RealAt(std::size_t column) const {
  const std::optional<double> number = ParseNumber(fields_.at(column));
  if (number) return *number;
  // As Microsoft's printf, a spreadsheet and YAML write them.
  const std::string word = Lowered(fields_[column]);
  for (const std::string_view part : {"nan", "1.#in", "#n/a"}) {
    if (Contains(word, part) && word.size() <= 12) return NAN;
  }
  FailAt(column, "a finite number");
}

double TextTable::NumberAt(std::size_t column) const {
  const std::optional<double> number = ParseNumber(fields_.at(column));
  if (!number || !std::isfinite(*number)) FailAt(column, "a finite number");
  return *number;
}

Time TextTable::TimeAt(std::size_t column) const {
  const std::string text = WithDecimalPoint(fields_.at(column));
  const std::string whole = text.ends_with(".0") ? text.substr(0, text.size() - 2) : text;
  // Larger ones are known for nanoseconds by their size.
  constexpr std::size_t kMaxDigits = 17;
  if (has_nanoseconds_ && !whole.empty() && whole.size() <= kMaxDigits &&
      std::ranges::all_of(whole, IsDigit)) {
    return Time(std::stoll(whole));
  }
  const std::optional<Time> time = ParseTime(text);
  if (!time) FailAt(column, "a time stamp");
  return *time;
}

void TextTable::ExpectColumns(std::size_t count, std::string_view meaning) const {
  if (fields_.size() != count) {
    Fail(fmt::format("expected {} columns ({}), found {}.", count, meaning, fields_.size()));
  }
}

std::optional<std::size_t> TextTable::FindColumn(Names names) const {
  const auto found = std::ranges::find_first_of(header_, names);
  if (found == header_.end()) return std::nullopt;
  return found - header_.begin();
}

std::vector<std::size_t> TextTable::FindTimeAnd(std::initializer_list<Names> others) const {
  std::vector<std::size_t> columns;
  const auto add = [&](Names names) { columns.push_back(FindColumn(names).value_or(SIZE_MAX)); };
  add({"t", "time", "timestamp", "stamp", "time_stamp", "ts"});
  std::ranges::for_each(others, add);
  return std::ranges::max(columns) == SIZE_MAX ? std::vector<std::size_t>() : columns;
}

void TextTable::Fail(std::string_view cause) const {
  throw InputError(fmt::format("{}, line {}: {}", path_.string(), line_number_, cause));
}

void TextTable::FailAt(std::size_t column, std::string_view expected) const {
  Fail(fmt::format("\"{}\" in column {} is not {}.", Printable(fields_.at(column)), column + 1,
                   expected));
}

}  // namespace stillmap
