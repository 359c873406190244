#include "stillmap/sim/scenario/scenario_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "stillmap/core/error.h"
#include "stillmap/sim/scenario/presets.h"
#include "stillmap/sim/scenario/schema.h"

namespace stillmap::sim {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMaxEntries = 256;

class Reader final : public Fields {
 public:
  Reader(YamlSection section, const std::optional<fs::path>& assets)
      : section_(std::move(section)), assets_(assets) {}

  YamlSection& section() { return section_; }

  void Section(std::string_view key, const Visit& visit) override {
    if (std::optional<YamlSection> child = section_.Section(key)) Read(std::move(*child), visit);
  }
  std::string Origin(std::string_view key) const override { return section_.Origin(key); }

 private:
  void Read(YamlSection child, const Visit& visit) const {
    Reader reader(std::move(child), assets_);
    visit(reader);
    reader.section_.RefuseUnknownKeys();
  }

  std::optional<Words> Exchange(std::string_view key, const Words& /*current*/,
                                bool is_list) override {
    if (is_list) return section_.Texts(key);
    const std::optional<std::string> text = section_.Text(key);
    return text ? std::optional(Words{*text}) : std::nullopt;
  }

  void VisitEntries(std::string_view key, const Words& names, const VisitNamed& visit) override {
    std::optional<YamlSection> entries = section_.Section(key);
    if (!entries) return;
    const Words keys = entries->Keys();
    Require(keys.size() <= kMaxEntries, key, fmt::format("the limit is {} entries", kMaxEntries));
    for (const std::string& name : keys) {
      if (entries->Is(name, "off") || entries->Is(name, "false")) {
        if (std::ranges::count(names, name) == 0) entries->Fail(name, "there is none to turn off");
        visit(name, nullptr);
      } else if (std::optional<YamlSection> entry = entries->Section(name)) {
        Read(std::move(*entry), [&](Fields& fields) { visit(name, &fields); });
      }
    }
  }

  void VisitList(std::string_view key, std::size_t /*count*/,
                 const std::function<void(std::size_t)>& reset,
                 const std::function<void(std::size_t, Fields&)>& visit) override {
    std::optional<std::vector<YamlSection>> items = section_.Sections(key);
    if (!items) return;
    reset(items->size());
    for (std::size_t i = 0; i < items->size(); ++i) {
      Read(std::move((*items)[i]), [&](Fields& fields) { visit(i, fields); });
    }
  }

  void CheckAsset(std::string_view key, const std::string& path) const override {
    if (!assets_) return;
    std::error_code ignored;
    Require(fs::is_regular_file(*assets_ / path, ignored), key,
            fmt::format("there is no file {}. Paths start in the folder given by --assets",
                        (*assets_ / path).string()));
  }

  YamlSection section_;
  const std::optional<fs::path>& assets_;
};

class Writer final : public Fields {
 public:
  Writer(std::string& text, int depth) : text_(text), depth_(depth) {}

  void Section(std::string_view key, const Visit& visit) override {
    Line(fmt::format("{}:", QuoteForYaml(key)));
    Writer child(text_, depth_ + 1);
    visit(child);
  }
  std::string Origin(std::string_view /*key*/) const override { return {}; }

 private:
  void Line(std::string_view line) { text_ += fmt::format("{:{}}{}\n", "", 2 * depth_, line); }

  std::optional<Words> Exchange(std::string_view key, const Words& current, bool is_list) override {
    Words quoted;
    for (const std::string& word : current) quoted.push_back(QuoteForYaml(word));
    Line(is_list ? fmt::format("{}: [{}]", key, fmt::join(quoted, ", "))
                 : fmt::format("{}: {}", key, quoted.front()));
    return std::nullopt;
  }

  void VisitEntries(std::string_view key, const Words& names, const VisitNamed& visit) override {
    if (names.empty()) return;
    Section(key, [&](Fields& entries) {
      for (const std::string& name : names) {
        entries.Section(name, [&](Fields& entry) { visit(name, &entry); });
      }
    });
  }

  void VisitList(std::string_view key, std::size_t count,
                 const std::function<void(std::size_t)>& /*reset*/,
                 const std::function<void(std::size_t, Fields&)>& visit) override {
    if (count > 0) Line(fmt::format("{}:", key));
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t dash = text_.size() + 2 * (depth_ + 1);
      Writer item(text_, depth_ + 2);
      visit(i, item);
      text_[dash] = '-';
    }
  }

  void CheckAsset(std::string_view /*key*/, const std::string& /*path*/) const override {}

  std::string& text_;
  int depth_;
};

void Apply(YamlSection root, const std::optional<fs::path>& assets, Scenario& scenario) {
  root.RequireVersion(Scenario::kVersion);
  ApplyScenarioKeys(std::move(root), assets, scenario);
}

}  // namespace

void ApplyScenarioKeys(YamlSection keys, const std::optional<fs::path>& assets,
                       Scenario& scenario) {
  if (const std::optional<std::string> base = keys.Text("base")) {
    const std::optional<std::string_view> preset = FindPreset(*base);
    if (!preset) keys.Fail("base", fmt::format("expected one of the presets {}", ListPresets()));
    ApplyScenarioText(std::string(*preset), "preset " + *base, assets, scenario);
  }
  Reader reader(std::move(keys), assets);
  Describe(reader, scenario);
  reader.section().RefuseUnknownKeys();
}

void ApplyScenarioText(const std::string& text, const std::string& source,
                       const std::optional<fs::path>& assets, Scenario& scenario) {
  Apply(ParseYaml(text, source), assets, scenario);
}

void ApplyScenarioFile(const fs::path& path, const std::optional<fs::path>& assets,
                       Scenario& scenario) {
  Apply(ReadYaml(path), assets, scenario);
}

Scenario LoadScenario(const std::string& name, const fs::path& assets) {
  Scenario scenario;
  if (const std::optional<std::string_view> preset = FindPreset(name)) {
    ApplyScenarioText(std::string(*preset), "preset " + name, assets, scenario);
  } else if (fs::exists(name)) {
    ApplyScenarioFile(name, assets, scenario);
  } else {
    throw InputError(
        fmt::format("{} is neither a file nor one of the presets {}.", name, ListPresets()));
  }
  return scenario;
}

std::string FormatScenario(Scenario scenario) {
  std::string text = fmt::format("version: {}\n", Scenario::kVersion);
  Writer writer(text, 0);
  Describe(writer, scenario);
  return text;
}

}  // namespace stillmap::sim
