#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <string>
#include <thread>

#include "stillmap/core/error.h"

namespace stillmap {

// `type` stands for the value in the help.
template <typename Value>
CLI::Option* AddValue(CLI::App& command, const std::string& name, const std::string& type,
                      Value& value, const std::string& description) {
  return command.add_option(name, value, description)->type_name(type);
}

inline void AddInput(CLI::App& command, const std::string& name, std::string& value,
                     const std::string& description) {
  AddValue(command, name, "", value, description)->required();
}

inline void AddOutputFolder(CLI::App& command, std::string& folder,
                            const std::string& description = "The folder for the results") {
  AddValue(command, "-o,--output", "DIR", folder, description)->required();
}

template <typename Value>
CLI::Option* AddCount(CLI::App& command, const std::string& name, Value& value, int least, int most,
                      const std::string& description) {
  return AddValue(command, name, "N", value, description)
      ->check(CLI::Range(least, most).description(""));
}

// Adds an option whose text is turned into `value` by `parse`, which throws InputError.
template <typename Value, typename Parse>
CLI::Option* AddParsed(CLI::App& command, const std::string& name, const std::string& type,
                       Value& value, const Parse& parse, const std::string& description) {
  return command
      .add_option_function<std::string>(
          name,
          [name, &value, parse = std::decay_t<Parse>(parse)](const std::string& text) {
            try {
              value = parse(text);
            } catch (const InputError& error) {
              throw InputError(fmt::format("{} {}: {}", name, text, error.what()));
            }
          },
          description)
      ->type_name(type);
}

// `names` follow the order of the enumeration.
template <typename Enum>
void AddChoice(CLI::App& command, const std::string& flag, Enum& value,
               const std::vector<std::string>& names, const std::string& description) {
  const auto parse = [names](const std::string& text) {
    const auto index = std::ranges::find(names, text) - names.begin();
    if (index == std::ssize(names)) {
      throw InputError(fmt::format("expected one of {}.", fmt::join(names, ", ")));
    }
    return static_cast<Enum>(index);
  };
  AddParsed(command, flag, fmt::format("{}", fmt::join(names, "|")), value, parse, description);
}

inline void AddCommonOptions(CLI::App& command, int& threads, bool& json) {
  constexpr int kMaxThreads = 1024;
  threads = static_cast<int>(std::max(std::thread::hardware_concurrency(), 1U));
  AddCount(command, "--threads", threads, 1, kMaxThreads,
           "Use at most this many; results do not depend on it");
  command.add_flag("--json", json, "Print the result alone, as JSON");
}

template <typename Arguments>
void FinishCommand(CLI::App& command, Arguments& arguments, const std::string& example) {
  AddCommonOptions(command, arguments.threads, arguments.json);
  command.footer("Example:\n  stillmap " + example);
}

// Of a command line without the program's name. Throws InputError, or CLI::Success for --help.
inline void ParseWords(CLI::App& app, std::vector<std::string> words) {
  std::ranges::reverse(words);
  try {
    app.parse(words);
  } catch (const CLI::Success&) {
    throw;
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}. See --help.", error.what()));
  }
}

}  // namespace stillmap
