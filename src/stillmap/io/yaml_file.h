#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "stillmap/core/error.h"

namespace stillmap {

// One mapping of a YAML file. It remembers which keys were asked for, so that a misspelt one can be
// refused. Getters return nothing for a key that is absent. All faults are InputErrors that name
// the file and line.
class YamlSection {
 public:
  static constexpr std::size_t kMaxBytes = std::size_t{4} << 20;

  struct Content;
  explicit YamlSection(std::shared_ptr<const Content> content) : content_(std::move(content)) {}

  std::vector<std::string> Keys() const;
  bool Has(std::string_view key) const;
  // Whether the key holds just this word.
  bool Is(std::string_view key, std::string_view word) const;
  bool HoldsSection(std::string_view key) const;

  std::optional<std::string> Text(std::string_view key);
  // A single value counts as a list of one.
  std::optional<std::vector<std::string>> Texts(std::string_view key);
  std::optional<YamlSection> Section(std::string_view key);
  std::optional<std::vector<YamlSection>> Sections(std::string_view key);
  // The key must be there. It holds a number, a list, a list of rows, or a mapping with such
  // `data`.
  std::vector<double> Matrix(std::string_view key);
  // Likewise, and there must be so many.
  std::vector<double> Numbers(std::string_view key, std::size_t count);
  double NumberOr(std::string_view key, double otherwise);

  // Refuses a file with no `version`, or with a later one than `newest`.
  void RequireVersion(int newest);
  // Those that nothing has asked for.
  std::vector<std::string> UnknownKeys() const;
  void RefuseUnknownKeys() const;

  // "FILE, line N" of the key, or of this section if it lacks the key.
  std::string Origin(std::string_view key) const;
  [[noreturn]] void Fail(std::string_view key, std::string_view cause) const;
  // Gives the key's place to an InputError of `work` that names only its cause.
  template <typename Work>
  auto NamingFaultsAt(std::string_view key, const Work& work) const try {
    return work();
  } catch (const InputError& error) {
    const std::string_view cause = error.what();
    Fail(key, cause.substr(0, cause.size() - (cause.ends_with('.') ? 1 : 0)));
  }

 private:
  std::shared_ptr<const Content> content_;
  std::vector<std::string> asked_;
};

YamlSection ParseYaml(const std::string& text, const std::string& source);
// The text of a file in UTF-8, with what OpenCV allows made into YAML.
std::string ReadYamlText(const std::filesystem::path& path);
YamlSection ReadYaml(const std::filesystem::path& path);

// The text as it must be written to be read back as one plain value.
std::string QuoteForYaml(std::string_view text);
// Always in quotes, so that other readers take "on" and "12" for text too.
std::string YamlString(std::string_view text);

}  // namespace stillmap
