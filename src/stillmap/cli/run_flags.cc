#include "stillmap/cli/run_flags.h"

#include <fmt/format.h>

#include "stillmap/cli/commands.h"
#include "stillmap/core/text.h"

namespace stillmap {
namespace {

namespace fs = std::filesystem;

std::string WordFor(CLI::Option& option, std::string value, const fs::path& folder) {
  std::string flag = "--" + option.get_lnames().at(0);
  if (option.get_expected_max() == 0) {
    if (value == "on" || value == "true") return flag;
    if (value == "off" || value == "false") return "";
    throw InputError("expected on or off");
  }
  if (value.empty()) throw InputError("the value is empty");
  const std::string type = option.get_type_name();
  std::error_code unreachable;
  if (type == "FILE" || type == "DIR" || type == "MODEL" ||
      (type == "FILE|TOPIC" && fs::exists(folder / value, unreachable))) {
    value = folder / value;
    if (!fs::exists(value, unreachable)) throw InputError(value + " does not exist");
  }
  try {
    option.add_result(value);
    option.run_callback();
  } catch (const CLI::Error& error) {
    throw InputError(error.what());
  }
  return fmt::format("{}={}", flag, value);
}

std::string ValueOf(YamlSection& section, const std::string& key) try {
  return fmt::to_string(fmt::join(section.Texts(key).value_or(std::vector<std::string>()), ","));
} catch (const InputError&) {
  section.Fail(key, "expected a value, or a list of them");
}

RunFlags ReadFlagKeys(YamlSection& section, const std::vector<std::string>& keys,
                      const fs::path& folder) {
  CLI::App app;
  RunArguments unused;
  CLI::App& run = *AddRun(app, unused);
  RunFlags flags;
  for (const std::string& key : keys) {
    std::string name = key;
    std::ranges::replace(name, '_', '-');
    CLI::Option* const option = run.get_option_no_throw("--" + name);
    if (option == nullptr || name == "output" || name == "help" || name == "config") {
      section.Fail(Printable(key),
                   "this is no key here, nor a flag of `stillmap run` that a file may set");
    }
    if (flags.contains(name)) section.Fail(key, "it is given twice");
    const std::string value = ValueOf(section, key);
    flags[name] = section.NamingFaultsAt(key, [&] { return WordFor(*option, value, folder); });
  }
  return flags;
}

RunFlags ReadConfig(const fs::path& path) {
  constexpr int kConfigVersion = 1;
  YamlSection file = ReadYaml(path);
  if (file.Has("version")) file.RequireVersion(kConfigVersion);
  return ReadFlagKeys(file, file.UnknownKeys(), path.parent_path());
}

}  // namespace

RunFlags ReadRunFlags(YamlSection& section, const std::vector<std::string>& keys,
                      const fs::path& folder) {
  std::vector<std::string> own = keys;
  const bool has_config = std::erase(own, "config") > 0;
  RunFlags flags = ReadFlagKeys(section, own, folder);
  if (has_config) flags.merge(ReadConfig(folder / section.Text("config").value_or("")));
  return flags;
}

RunArguments ParseRunFlags(const RunFlags& flags) {
  CLI::App app;
  RunArguments arguments;
  AddRun(app, arguments);
  std::vector<std::string> words = {"run", "INPUT", "--output=DIR"};
  for (const auto& [name, word] : flags) {
    if (!word.empty()) words.push_back(word);
  }
  ParseWords(app, std::move(words));
  arguments.sensor.wish = WishOf(arguments);
  return arguments;
}

std::vector<std::string> SensorFlagNames() {
  CLI::App app;
  app.set_help_flag();
  SensorOverrides unused;
  AddSensorOptions(app, unused);
  std::vector<std::string> names;
  for (const CLI::Option* option : app.get_options()) names.push_back(option->get_lnames().at(0));
  return names;
}

std::vector<std::string> WordsFromConfig(std::span<const std::string> words) {
  const auto find = [&](const std::string& name) {
    return std::ranges::find_if(words, [&](const std::string& word) {
      return word == "--" + name || word.starts_with(fmt::format("--{}=", name));
    });
  };
  const auto config = find("config");
  if (config == words.end() || (*config == "--config" && config + 1 == words.end())) return {};
  std::vector<std::string> added;
  for (const auto& [name, word] :
       ReadConfig(*config == "--config" ? config[1] : config->substr(config->find('=') + 1))) {
    if (!word.empty() && find(name) == words.end()) added.push_back(word);
  }
  return added;
}

}  // namespace stillmap
