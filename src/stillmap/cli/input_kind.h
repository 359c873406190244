#pragma once

#include <span>

#include "stillmap/cli/options.h"

// For commands whose input is a recording or a scenario, each with flags of its own.
namespace stillmap {

inline constexpr const char* kForRecordings = "For a recording";
inline constexpr const char* kForScenarios = "For a scenario";

template <typename Add>
void AddToGroup(CLI::App& command, const char* group, const Add& add) {
  const std::size_t before = command.get_options().size();
  add();
  const std::vector<CLI::Option*> options = command.get_options();
  for (CLI::Option* option : std::span(options).subspan(before)) option->group(group);
}

// A file or folder comes before a preset of the same name. Throws InputError for a flag of the
// other kind.
bool IsScenario(const std::string& input, const CLI::App& parsed);

}  // namespace stillmap
