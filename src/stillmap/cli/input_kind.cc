#include "stillmap/cli/input_kind.h"

#include "stillmap/io/folder.h"
#include "stillmap/sim/scenario/presets.h"

namespace stillmap {

bool IsScenario(const std::string& input, const CLI::App& parsed) {
  const std::filesystem::path path = input;
  const bool is_scenario = HasExtension(path, {".yaml", ".yml"})
                               ? path.filename() != "metadata.yaml"
                               : !exists(path) && sim::FindPreset(input);
  for (const CLI::Option* option : parsed.get_options()) {
    if (option->count() == 0 ||
        option->get_group() != (is_scenario ? kForRecordings : kForScenarios)) {
      continue;
    }
    throw InputError(fmt::format("{} is for a {}, but {} is taken for a {}.", option->get_name(),
                                 is_scenario ? "recording" : "scenario", input,
                                 is_scenario ? "scenario" : "recording"));
  }
  return is_scenario;
}

}  // namespace stillmap
