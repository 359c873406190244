#include "stillmap/io/yaml_limits.h"

#include <fmt/format.h>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "stillmap/core/error.h"

namespace stillmap {
namespace {

constexpr int kMaxYamlValues = 300'000;
// Far above yaml-cpp's 500 levels, so that brackets in comments and strings do no harm.
constexpr int kMaxOpenBrackets = 10'000;

[[noreturn]] void FailForValues(const std::string& source, int line) {
  FailAtLine(source, line,
             fmt::format("the file has more than the limit of {} values", kMaxYamlValues));
}

[[noreturn]] void FailForNesting(const std::string& source, int line) {
  FailAtLine(source, line, "the nesting is too deep");
}

// yaml-cpp may queue all that brackets enclose before it tells of the first value, which for 4 MB
// takes seconds and most of a gigabyte. So values are first counted by the marks that bring them.
void CheckYamlMarks(const std::string& text, const std::string& source) {
  int line = 1;
  int values = 0;
  int open_brackets = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char mark = text[i];
    const bool blank_follows = static_cast<unsigned char>(text[i + 1]) <= ' ';
    if (mark == '\n') {
      ++line;
    } else if (mark == '[' || mark == '{') {
      ++open_brackets;
      ++values;
    } else if (mark == ']' || mark == '}') {
      open_brackets = std::max(open_brackets - 1, 0);
    } else if (mark == ',' || (mark == '-' && blank_follows)) {
      ++values;
    } else if (mark == ':' && blank_follows) {
      // Within brackets the key has had a mark of its own.
      values += open_brackets > 0 ? 1 : 2;
    }
    if (open_brackets > kMaxOpenBrackets) FailForNesting(source, line);
    if (values > kMaxYamlValues) FailForValues(source, line);
  }
}

// Counts the values exactly, without building a tree. yaml-cpp needs some hundred bytes for each
// value, and makes empty documents without end of a comma that stands outside any list.
class YamlCensus : public YAML::EventHandler {
 public:
  explicit YamlCensus(const std::string& source) : source_(source) {}

  void Take(const std::string& text) {
    std::istringstream stream(text);
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(*this)) {
    }
  }

 private:
  void OnDocumentStart(const YAML::Mark& mark) override {
    if (std::exchange(document_start_, mark.pos) != mark.pos) return;
    FailAtLine(source_, mark.line + 1, "this is not valid YAML: a character is out of place");
  }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t) override { Count(mark); }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t) override { Count(mark); }
  void OnScalar(const YAML::Mark& mark, const std::string&, YAML::anchor_t,
                const std::string&) override {
    Count(mark);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t,
                       YAML::EmitterStyle::value) override {
    Count(mark);
  }
  void OnSequenceEnd() override {}
  void OnMapStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t,
                  YAML::EmitterStyle::value) override {
    Count(mark);
  }
  void OnMapEnd() override {}

  void Count(const YAML::Mark& mark) {
    if (++values_ > kMaxYamlValues) FailForValues(source_, mark.line + 1);
  }

  const std::string& source_;
  int document_start_ = -1;
  int values_ = 0;
};

}  // namespace

void FailAtLine(const std::string& source, int line, std::string_view cause) {
  throw InputError(fmt::format("{}, line {}: {}.", source, line, cause));
}

void CheckYamlLimits(const std::string& text, const std::string& source) {
  CheckYamlMarks(text, source);
  try {
    YamlCensus(source).Take(text);
  } catch (const YAML::DeepRecursion& error) {
    FailForNesting(source, error.mark.line + 1);
  }
}

}  // namespace stillmap
