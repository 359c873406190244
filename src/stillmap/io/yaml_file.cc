#include "stillmap/io/yaml_file.h"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>
#include <sstream>
#include <utility>

#include "stillmap/core/number_text.h"
#include "stillmap/core/text.h"
#include "stillmap/io/file.h"
#include "stillmap/io/text_encoding.h"
#include "stillmap/io/yaml_limits.h"

namespace stillmap {

struct YamlSection::Content {
  struct Entry {
    std::string key;
    int line = 0;
    YAML::Node value;
  };

  std::string source;
  int line = 0;
  std::vector<Entry> entries;

  const Entry* Find(std::string_view key) const {
    const auto entry = std::ranges::find(entries, key, &Entry::key);
    return entry == entries.end() ? nullptr : &*entry;
  }
};

namespace {

// An empty value counts as an empty mapping.
YamlSection MakeSection(const YAML::Node& node, const std::string& source, int line) {
  if (!node.IsMap() && !node.IsNull()) {
    FailAtLine(source, line, "expected lines of \"key: value\" here");
  }
  auto content = std::make_shared<YamlSection::Content>(source, line);
  std::set<std::string> seen;
  for (const auto& pair : node) {
    const int key_line = pair.first.Mark().line + 1;
    if (!pair.first.IsScalar()) FailAtLine(source, key_line, "a key must be a plain word");
    const std::string& key = pair.first.Scalar();
    if (!seen.insert(key).second) {
      FailAtLine(source, key_line, fmt::format("\"{}\" is given twice", Printable(key)));
    }
    content->entries.push_back({key, key_line, pair.second});
  }
  return YamlSection(std::move(content));
}

// OpenCV begins its files with a line that is not YAML, and needs no blank after a key's colon.
std::string YamlOfOpenCv(const std::string& text) {
  std::string yaml;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("%YAML:")) line[0] = '#';
    const std::size_t colon = line.find_first_of(":#\"[");
    if (colon != std::string::npos && line[colon] == ':') line.insert(colon + 1, " ");
    yaml += line + '\n';
  }
  return yaml;
}

}  // namespace

std::vector<std::string> YamlSection::Keys() const {
  std::vector<std::string> keys;
  keys.reserve(content_->entries.size());
  for (const Content::Entry& entry : content_->entries) keys.push_back(entry.key);
  return keys;
}

bool YamlSection::Has(std::string_view key) const { return content_->Find(key) != nullptr; }

bool YamlSection::Is(std::string_view key, std::string_view word) const {
  const Content::Entry* entry = content_->Find(key);
  return entry != nullptr && entry->value.IsScalar() && entry->value.Scalar() == word;
}

bool YamlSection::HoldsSection(std::string_view key) const {
  const Content::Entry* entry = content_->Find(key);
  return entry != nullptr && entry->value.IsMap();
}

std::optional<std::string> YamlSection::Text(std::string_view key) {
  const Content::Entry* entry = content_->Find(asked_.emplace_back(key));
  if (entry == nullptr) return std::nullopt;
  if (!entry->value.IsScalar()) Fail(key, "expected a single value");
  return entry->value.Scalar();
}

std::optional<std::vector<std::string>> YamlSection::Texts(std::string_view key) {
  const Content::Entry* entry = content_->Find(asked_.emplace_back(key));
  if (entry == nullptr) return std::nullopt;
  if (entry->value.IsScalar()) return std::vector{entry->value.Scalar()};
  const char* const expected = "expected a list of values in square brackets";
  if (!entry->value.IsSequence()) Fail(key, expected);
  std::vector<std::string> texts;
  for (const auto& item : entry->value) {
    if (!item.IsScalar()) Fail(key, expected);
    texts.push_back(item.Scalar());
  }
  return texts;
}

std::optional<YamlSection> YamlSection::Section(std::string_view key) {
  const Content::Entry* entry = content_->Find(asked_.emplace_back(key));
  if (entry == nullptr) return std::nullopt;
  return MakeSection(entry->value, content_->source, entry->line);
}

std::optional<std::vector<YamlSection>> YamlSection::Sections(std::string_view key) {
  const Content::Entry* entry = content_->Find(asked_.emplace_back(key));
  if (entry == nullptr) return std::nullopt;
  if (!entry->value.IsSequence()) Fail(key, "expected a list");
  std::vector<YamlSection> sections;
  for (const auto& item : entry->value) {
    sections.push_back(MakeSection(item, content_->source, item.Mark().line + 1));
  }
  return sections;
}

std::vector<double> YamlSection::Matrix(std::string_view key) {
  // Aliases could repeat a row without end.
  constexpr std::size_t kMaxNumbers = 1000;
  const Content::Entry* entry = content_->Find(asked_.emplace_back(key));
  if (entry == nullptr) Fail(key, "this key is missing");
  std::vector<double> numbers;
  const std::function<void(const YAML::Node&, int)> take = [&](const YAML::Node& node, int depth) {
    if (node.IsSequence() && depth < 2) {
      for (const auto& item : node) take(item, depth + 1);
      return;
    }
    if (!node.IsScalar() || numbers.size() == kMaxNumbers) {
      Fail(key, "expected a number, or a list of them in square brackets");
    }
    const std::string_view text = node.Scalar();
    if (!std::isfinite(numbers.emplace_back(NumberIn<double>(text).value_or(NAN)))) {
      Fail(key, fmt::format("\"{}\" is not a number", Printable(text)));
    }
  };
  const YAML::Node& value = entry->value;
  take(value.IsMap() && value["data"] ? value["data"] : value, 0);
  return numbers;
}

std::vector<double> YamlSection::Numbers(std::string_view key, std::size_t count) {
  std::vector<double> numbers = Matrix(key);
  if (numbers.size() != count) {
    Fail(key, fmt::format("expected {} numbers, but found {}", count, numbers.size()));
  }
  return numbers;
}

double YamlSection::NumberOr(std::string_view key, double otherwise) {
  if (Has(key)) return Numbers(key, 1)[0];
  asked_.emplace_back(key);
  return otherwise;
}

void YamlSection::RequireVersion(int newest) {
  if (content_->Find("version") == nullptr) {
    Fail("version", fmt::format("this key is missing. Start with \"version: {}\"", newest));
  }
  const double version = Numbers("version", 1)[0];
  if (version < 1 || version > newest || version != std::round(version)) {
    Fail("version", fmt::format("this release of Stillmap reads no version {}; its newest is {}",
                                version, newest));
  }
}

std::vector<std::string> YamlSection::UnknownKeys() const {
  std::vector<std::string> keys = Keys();
  std::erase_if(keys, [&](const std::string& key) { return std::ranges::count(asked_, key) > 0; });
  return keys;
}

void YamlSection::RefuseUnknownKeys() const {
  const std::vector<std::string> keys = UnknownKeys();
  if (keys.empty()) return;
  throw InputError(fmt::format("{}: unknown key \"{}\". The keys here are {}.", Origin(keys[0]),
                               Printable(keys[0]), fmt::join(asked_, ", ")));
}

std::string YamlSection::Origin(std::string_view key) const {
  const Content::Entry* entry = content_->Find(key);
  return fmt::format("{}, line {}", content_->source,
                     entry != nullptr ? entry->line : content_->line);
}

void YamlSection::Fail(std::string_view key, std::string_view cause) const {
  throw InputError(fmt::format("{}: {}: {}.", Origin(key), key, cause));
}

YamlSection ParseYaml(const std::string& text, const std::string& source) {
  std::vector<YAML::Node> documents;
  try {
    CheckYamlLimits(text, source);
    documents = YAML::LoadAll(text);
  } catch (const YAML::Exception& error) {
    FailAtLine(source, error.mark.line + 1,
               fmt::format(
                   "this is not valid YAML: {}{}", Printable(error.msg, 100),
                   text.find("\n\t") == std::string::npos ? "" : ". Indent with blanks, not tabs"));
  }
  std::erase_if(documents, [](const YAML::Node& document) { return document.IsNull(); });
  if (documents.empty()) throw InputError(fmt::format("{} is empty.", source));
  if (documents.size() > 1) {
    FailAtLine(source, documents[1].Mark().line + 1, "a second document begins; only one is read");
  }
  return MakeSection(documents[0], source, documents[0].Mark().line + 1);
}

std::string ReadYamlText(const std::filesystem::path& path) {
  std::string bytes;
  ReadFile(path, YamlSection::kMaxBytes, bytes);
  std::string text = ToUtf8(std::move(bytes));
  // YAML allows a carriage return alone to end a line, but yaml-cpp does not.
  if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
  // JSON is YAML too, but for tabs before its keys.
  if (text.starts_with('{')) std::ranges::replace(text, '\t', ' ');
  const std::size_t mark = text.find("%YAML:");
  const bool is_opencv = mark != std::string::npos && (mark == 0 || text[mark - 1] == '\n');
  return is_opencv ? YamlOfOpenCv(text) : text;
}

YamlSection ReadYaml(const std::filesystem::path& path) {
  return ParseYaml(ReadYamlText(path), path.string());
}

std::string QuoteForYaml(std::string_view text) {
  // As an item of a list, where the most characters are special.
  YAML::Emitter emitter;
  emitter << YAML::Flow << YAML::BeginSeq << std::string(text) << YAML::EndSeq;
  return {emitter.c_str() + 1, emitter.size() - 2};
}

std::string YamlString(std::string_view text) {
  YAML::Emitter emitter;
  emitter << YAML::DoubleQuoted << std::string(text);
  return emitter.c_str();
}

}  // namespace stillmap
